-- Runs of deliveries that came half a minute late or more, judging by their CSNs, where no sender's line can tell.
WITH late AS (
    SELECT p.suffix_id, e.server_id, e.sender_id, e.change, e.time - e.lag AS made, e.time, e.lag,
           CASE WHEN e.time - e.lag <= lag(e.time) OVER (PARTITION BY p.suffix_id, e.server_id ORDER BY e.time, e.change)
                THEN 0 ELSE 1 END AS is_first
    FROM replicas p JOIN estimated_waits e ON p.replica_no = e.change % ${replicas}
    WHERE e.lag >= ${ESTIMATE_DOUBT} AND NOT e.on_sender
),
runs AS (
    SELECT *, sum(is_first) OVER (PARTITION BY suffix_id, server_id ORDER BY time, change ROWS UNBOUNDED PRECEDING) AS run FROM late
)
SELECT suffix_id, server_id, min(sender_id) AS sender_id, min(made) AS start, max(time) AS "end",
       count(*) AS changes, max(lag) AS greatest_lag,
       first_value(change ORDER BY lag DESC, change) AS change
FROM runs
GROUP BY suffix_id, server_id, run
