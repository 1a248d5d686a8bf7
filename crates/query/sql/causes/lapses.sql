-- The times in which a link had no session, although its sender had taken a change eight seconds before or more.
-- A working link has one even if the receiver has the change already, so a second path does not hide these.
-- Times are the receiver's.
WITH pauses AS (
    SELECT * FROM (
        SELECT w.link, coalesce(s.ended, s.abandoned, s.started) AS since,
               (s.ended IS NULL AND s.abandoned IS NULL) OR s.followed AS is_open,
               lead(s.started) OVER (PARTITION BY w.link ORDER BY s.started) AS until
        FROM watched_links w
        JOIN all_sessions s ON s.sender_id = w.sender_id AND s.receiver_id = w.receiver_id
                           AND coalesce(s.suffix_id, w.suffix_id) = w.suffix_id
        WHERE s.ended IS NOT NULL OR s.changes > 0
    )
    WHERE NOT is_open AND coalesce(until - since >= ${LAPSE}, true)
),
-- An origin can log a change just after the session that carried it.
moments AS (
    SELECT link, since + ${LATE_RESULT} AS time, since, until FROM pauses
    UNION ALL
    SELECT w.link, c.last_time + w.ahead, NULL, NULL
    FROM (
        SELECT w.link, w.sender_id, p.replica_no, r.ahead - o.ahead AS ahead
        FROM watched_links w
        JOIN replicas p ON p.suffix_id = w.suffix_id
        JOIN clock_offsets r ON r.server_id = w.receiver_id
        JOIN clock_offsets o ON o.server_id = w.sender_id
    ) w
    JOIN csn_spans c ON c.replica_no = w.replica_no AND c.server_id = w.sender_id
),
placed AS (
    SELECT link, time, until, since IS NULL AS is_change,
           max(since) OVER (PARTITION BY link ORDER BY time ROWS UNBOUNDED PRECEDING) AS since
    FROM moments
),
prompted AS (SELECT link, since, max(until) AS until, min(time) FILTER (WHERE is_change) AS start FROM placed GROUP BY 1, 2)
SELECT w.suffix_id, w.sender_id, w.receiver_id, p.since, p.start, p.until AS "end"
FROM (watched_links w JOIN coverage c ON c.server_id = w.sender_id JOIN coverage r ON r.server_id = w.receiver_id)
JOIN prompted p ON p.link = w.link
WHERE p.since IS NOT NULL AND coalesce(p.until - ${LAPSE}, greatest(c.last_time, r.last_time) - ${grace}) >= p.start
