-- The rows of `hop_facts` by a plain window, for a cluster: stock executors have no list functions.
WITH neighbours AS (
    SELECT change, time, server_id, lag(time) OVER in_order AS previous_time, lag(server_id) OVER in_order AS previous_server
    FROM arrival_facts
    WHERE chosen
    WINDOW in_order AS (PARTITION BY change ORDER BY time, at_origin DESC, server_id)
)
SELECT change, time, CAST(previous_server * ${servers} + server_id AS INT) AS series, time - previous_time AS lag, true AS chosen
FROM neighbours
WHERE previous_time IS NOT NULL
