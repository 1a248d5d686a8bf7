-- For each step of a server's clock and each replica id: the last change that the server logged before the step.
-- The step lies between `since` and `until`, and after a step back those times occur twice. But a replica id's changes come in order.
-- So the step is put where the changes before it best fit the old offset from another server, and those after it the new one.
-- `direction` is 1 if that server only sends to this one, and -1 if it only receives. A delivery in less than no time is then no fit.
WITH earlier AS (
    SELECT s.*, a.change, a.time FROM steps s JOIN arrival_points a ON s.server_id = a.series % ${servers} AND a.time <= s.until
),
near AS (
    SELECT e.*, (e.time - o.time - e.before) / ${1ms} AS by_old, (e.time - o.time - e.after) / ${1ms} AS by_new
    FROM (SELECT * FROM earlier WHERE time >= since) e
    LEFT JOIN arrival_points o ON e.change = o.change AND e.other_id = o.series % ${servers}
),
votes AS (
    SELECT step, change,
           coalesce(abs(by_old) * CASE WHEN by_old * direction < 0 THEN ${EARLY_WEIGHT} ELSE 1 END
                    - abs(by_new) * CASE WHEN by_new * direction < 0 THEN ${EARLY_WEIGHT} ELSE 1 END,
                    CASE WHEN time - since < until - time THEN -1 ELSE 1 END) AS for_after
    FROM near
    UNION ALL
    SELECT step, max(change), -1 FROM earlier WHERE time < since GROUP BY step, change % ${replicas}
),
summed AS (
    SELECT *, sum(for_after) OVER (PARTITION BY step, change % ${replicas} ORDER BY change ROWS UNBOUNDED PRECEDING) AS total FROM votes
)
SELECT step, change % ${replicas} AS replica_no, first_value(change ORDER BY total, change) AS last_change
FROM summed
WHERE total < 0
GROUP BY 1, 2
