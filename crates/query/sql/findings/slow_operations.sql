-- Writes that took a second or more. Of several that overlap on a server, the first held up the
-- others; so did one that another delivery followed at once, since a session is applied in order.
WITH slow AS (
    SELECT server_id, change, time - duration AS start, time AS "end"
    FROM odd_arrivals
    WHERE duration >= ${SLOW_WRITE} + ${resolution}
),
marked AS (
    SELECT *,
           CASE WHEN start < max("end")
               OVER (PARTITION BY server_id ORDER BY start, change ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
                THEN 0 ELSE 1 END AS is_first
    FROM slow
),
culprits AS (
    SELECT server_id, min(start) AS start, count(*) - 1 AS blocked,
           min(change) FILTER (WHERE is_first = 1) AS change, min("end") FILTER (WHERE is_first = 1) AS "end"
    FROM (SELECT *, sum(is_first) OVER (PARTITION BY server_id ORDER BY start, change ROWS UNBOUNDED PRECEDING) AS cluster FROM marked)
    GROUP BY server_id, cluster
)
SELECT c.server_id, c.change, c.start, c."end", c.blocked > 0 OR count(b.beat) > 0 AS held_up
FROM culprits c
LEFT JOIN beats b ON b.series % ${servers} = c.server_id AND b.beat = (c."end" + ${NEXT_DELIVERY}) / ${BEAT} AND b.last_time > c."end"
GROUP BY c.server_id, c.change, c.start, c."end", c.blocked
