-- A link kept delivering for twenty seconds or more, and no delivery took less than two.
WITH late AS (
    SELECT *,
           sum(CASE WHEN previous_least_lag >= ${BACKLOG_LAG} + ${resolution} AND first_time - previous_time < ${STALL} THEN 0 ELSE 1 END)
               OVER (PARTITION BY series, suffix_id ORDER BY first_time) AS run
    FROM periods
    WHERE least_lag >= ${BACKLOG_LAG} + ${resolution}
)
SELECT series, min(first_time) AS start, max(last_time) AS "end", sum(deliveries) AS changes,
       min(least_lag) AS least_lag, max(greatest_lag) AS greatest_lag, min(first_change) AS change
FROM late
GROUP BY series, suffix_id, run
HAVING max(last_time) - min(first_time) >= ${SHORTEST_BACKLOG}
