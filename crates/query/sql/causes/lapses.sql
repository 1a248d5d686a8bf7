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
    SELECT link, since + ${500ms} AS time, since FROM pauses
    UNION ALL
    SELECT w.link, c.last_time + w.ahead, NULL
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
    SELECT link, time, since IS NULL AS is_change, max(since) OVER (PARTITION BY link ORDER BY time ROWS UNBOUNDED PRECEDING) AS since FROM moments
),
first_changes AS (SELECT link, since, min(time) AS start FROM placed WHERE is_change GROUP BY 1, 2)
SELECT w.suffix_id, w.sender_id, w.receiver_id, p.since, f.start, p.until AS "end"
FROM (watched w JOIN coverage c ON c.server_id = w.sender_id JOIN coverage r ON r.server_id = w.receiver_id)
JOIN (first_changes f JOIN pauses p ON p.link = f.link AND p.since = f.since) ON p.link = w.link
WHERE coalesce(p.until - ${8s}, greatest(c.last_time, r.last_time) - ${grace}) >= f.start
