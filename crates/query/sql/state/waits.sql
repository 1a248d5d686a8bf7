-- The times in which a server lacked a change that was older than the grace, and came in the end.
WITH late AS (
    SELECT suffix_id, server_id, last_time - longest + doubt AS start, last_time AS "end" FROM true_waits WHERE longest - doubt >= ${grace}
    UNION ALL
    SELECT p.suffix_id, e.server_id, e.time - e.lag, e.time
    FROM replicas p JOIN estimated_waits e ON p.replica_no = e.change % ${replicas}
    WHERE e.lag >= greatest(${grace}, ${ESTIMATE_DOUBT})
),
marked AS (
    SELECT *,
           CASE WHEN start <= max("end")
               OVER (PARTITION BY suffix_id, server_id ORDER BY start, "end" ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
                THEN 0 ELSE 1 END AS is_first
    FROM late
)
SELECT suffix_id, server_id, min(start) AS start, max("end") AS "end"
FROM (SELECT *, sum(is_first) OVER (PARTITION BY suffix_id, server_id ORDER BY start, "end") AS run FROM marked)
GROUP BY suffix_id, server_id, run
