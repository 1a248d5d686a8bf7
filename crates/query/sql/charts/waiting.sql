-- For each server and bucket: the most changes that waited at the end of any tick, and the age of the oldest.
WITH steps AS (
    SELECT server_id, tick, sum(step) AS step
    FROM (
        SELECT server_id, first_tick AS tick, changes AS step FROM waiting_ticks
        UNION ALL
        SELECT server_id,
               CASE WHEN last_tick > first_tick AND last_tick < ${last_time} / ${tick} THEN last_tick ELSE last_tick + 1 END, -changes
        FROM waiting_ticks
    )
    GROUP BY 1, 2
),
levels AS (
    SELECT server_id, tick * ${tick} / ${width} AS first_bucket,
           (lead(tick) OVER in_order - 1) * ${tick} / ${width} AS last_bucket, sum(step) OVER in_order AS changes
    FROM steps
    WINDOW in_order AS (PARTITION BY server_id ORDER BY tick)
),
peaks AS (SELECT server_id, first_bucket, last_bucket, max(changes) AS changes FROM levels WHERE changes > 0 GROUP BY 1, 2, 3),
-- Of the waits that end in one bucket, the earliest is the oldest in all the buckets before.
ended AS (
    SELECT server_id, last_tick * ${tick} / ${width} AS last_bucket, min(first_tick) * ${tick} / ${width} AS first_bucket,
           min(since) AS since, max(longest) AS longest
    FROM waiting_ticks
    GROUP BY 1, 2
)
SELECT server_id, bucket * ${width} AS start, greatest(max(changes), 1) AS changes, max(oldest) AS oldest
FROM (
    SELECT server_id, unnest(range(first_bucket, last_bucket + 1)) AS bucket, changes, 0 AS oldest FROM peaks
    UNION ALL
    SELECT server_id, bucket, 0, CASE WHEN bucket = last_bucket THEN longest ELSE (bucket + 1) * ${width} - since END
    FROM (SELECT *, unnest(range(first_bucket, last_bucket + 1)) AS bucket FROM ended)
)
GROUP BY server_id, bucket
