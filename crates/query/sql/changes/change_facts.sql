-- One row for each change: its global lag, and whether the filters choose it. The time range is one of the logs' own stamps.
WITH seen AS (
    SELECT change, min(time) AS first_seen, max(time) AS last_seen, count(*) AS servers,
           min(time) FILTER (WHERE at_origin) AS origin_time,
           bool_or(logged BETWEEN ${start} AND ${end}) AS in_range,
           bool_and(slow_enough) AS slow_enough
    FROM first_arrivals
    GROUP BY change
),
judged AS (
    SELECT s.*, s.last_seen - s.first_seen AS global_lag,
           -- An origin need not log its own change.
           s.servers + CAST(p.origin_id IS NOT NULL AND s.origin_time IS NULL AS BIGINT) >= p.holders AS complete
    FROM replicas p JOIN seen s ON p.replica_no = s.change % ${replicas}
)
SELECT *,
       -- In a slice this counts the changes, since a join on dense numbers needs no hash table.
       ${change_no} * ${servers} AS first_slot,
       in_range AND slow_enough
       AND (${lag_lowest} IS NULL OR global_lag > ${lag_lowest})
       AND (${complete} IS NULL OR complete = ${complete}) AS chosen
FROM judged
