-- The times in which a link had no session, although its sender had taken a change eight seconds before or more.
-- A working link has one even if the receiver has the change already, so a second path does not hide these.
-- Times are the receiver's. Only links with an edit at one end or a failure at the other are looked at.
WITH watched AS (
    SELECT CAST(row_number() OVER (ORDER BY f.suffix_id, f.sender_id, f.receiver_id) AS BIGINT) AS link, f.*
    FROM (
        SELECT DISTINCT f.suffix_id, f.sender_id, f.receiver_id
        FROM (SELECT DISTINCT server_id, sender_id, kind FROM sign_facts) g
        JOIN feeders f ON f.sender_id = CASE WHEN g.kind = 'agreement_edited' THEN g.server_id ELSE g.sender_id END
        WHERE g.kind = 'agreement_edited' OR g.server_id = f.receiver_id
    ) f
),
pauses AS (
    SELECT * FROM (
        SELECT w.link, coalesce(s.ended, s.abandoned, s.started) AS since, (s.ended IS NULL AND s.abandoned IS NULL) OR s.followed AS is_open,
               lead(s.started) OVER (PARTITION BY w.link ORDER BY s.started) AS until
        FROM watched w
        JOIN all_sessions s ON s.sender_id = w.sender_id AND s.receiver_id = w.receiver_id AND coalesce(s.suffix_id, w.suffix_id) = w.suffix_id
        WHERE s.ended IS NOT NULL OR s.changes > 0
    )
    WHERE NOT is_open AND coalesce(until - since >= ${8s}, true)
),
-- An origin can log a change just after the session that carried it.
moments AS (
    SELECT link, since + ${500ms} AS time, since, coalesce(until, -1) AS until FROM pauses
    UNION ALL
    SELECT w.link, c.last_time + w.ahead, NULL, NULL
    FROM (
        SELECT w.link, w.sender_id, p.replica_no, r.ahead - o.ahead AS ahead
        FROM watched w
        JOIN replicas p ON p.suffix_id = w.suffix_id
        JOIN clock_offsets r ON r.server_id = w.receiver_id
        JOIN clock_offsets o ON o.server_id = w.sender_id
    ) w
    JOIN csn_spans c ON c.replica_no = w.replica_no AND c.server_id = w.sender_id
),
placed AS (
    SELECT link, time, since IS NULL AS is_change, last_value(since) IGNORE NULLS OVER so_far AS since,
           nullif(last_value(until) IGNORE NULLS OVER so_far, -1) AS until
    FROM moments
    WINDOW so_far AS (PARTITION BY link ORDER BY time ROWS UNBOUNDED PRECEDING)
)
SELECT w.suffix_id, w.sender_id, w.receiver_id, p.since, min(p.time) AS start, p.until AS "end"
FROM (watched w JOIN coverage c ON c.server_id = w.sender_id JOIN coverage r ON r.server_id = w.receiver_id)
JOIN placed p ON p.link = w.link
WHERE p.is_change AND p.since IS NOT NULL AND coalesce(p.until - ${8s}, greatest(c.last_time, r.last_time) - ${grace}) >= p.time
GROUP BY 1, 2, 3, 4, 6
