-- One row for each hop: the time between consecutive arrivals of a chosen change.
-- A window per change is five times slower than one over many changes that compares neighbours,
-- and cume_dist, which needs all of a window's rows, makes DataFusion shift whole columns at once.
WITH neighbours AS (
    SELECT change, time, server_id ${and_dn},
           lag(change) OVER in_order AS previous_change,
           lag(time) OVER in_order AS previous_time,
           lag(server_id) OVER in_order AS previous_server,
           cume_dist() OVER in_order AS position
    FROM arrival_facts
    WHERE chosen
    -- Whole-second stamps tie, and then the origin comes first.
    WINDOW in_order AS (${window_partition} ORDER BY change, time, CASE WHEN at_origin THEN -1 ELSE server_id END)
)
SELECT change, time, CAST(previous_server * ${servers} + server_id AS INT) AS series,
       time - previous_time AS lag, true AS chosen ${and_dn}
FROM neighbours
WHERE previous_change = change AND position > 0
