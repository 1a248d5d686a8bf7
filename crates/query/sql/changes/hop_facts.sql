-- One row for each hop: the time between consecutive arrivals of a chosen change.
-- Sorting a short list for each change is ten times faster than a window for each, so an arrival
-- is packed into one number: its time, and then its server, with the origin first where stamps tie.
WITH lists AS (
    SELECT change,
           array_sort(array_agg(
               (time - ${base_time}) / ${time_unit} * (2 * ${servers}) + CASE WHEN at_origin THEN 0 ELSE ${servers} END + server_id
           )) AS arrivals
    FROM arrival_facts
    WHERE chosen
    GROUP BY change
),
pairs AS (
    SELECT change, unnest(array_pop_back(arrivals)) AS earlier, unnest(array_pop_front(arrivals)) AS later FROM lists
)
SELECT change,
       later / (2 * ${servers}) * ${time_unit} + ${base_time} AS time,
       CAST(earlier % ${servers} * ${servers} + later % ${servers} AS INT) AS series,
       (later / (2 * ${servers}) - earlier / (2 * ${servers})) * ${time_unit} AS lag,
       true AS chosen
FROM pairs
