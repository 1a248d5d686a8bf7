-- What the logs of the servers in `moments` say, each line with how far from a moment it is still of interest.
-- `other_id` is the server at the other end: a connection's sender, or an agreement's receiver.
SELECT row_number() OVER () AS id, *
FROM (
    SELECT 'message' AS source, s.server_id, a.receiver_id AS other_id, CAST(e.time AS BIGINT) AS time,
           CAST(e.last_time AS BIGINT) AS until,
           CASE WHEN e.kind IN ('other', 'noise', 'online') THEN ${NOISE_REACH} ELSE ${MESSAGES_REACH} END AS reach,
           e.kind, e.message AS text, false AS from_client,
           CAST(NULL AS BIGINT) AS change, CAST(NULL AS INT) AS err, e.repeats AS count, e.file, e.line
    FROM wires a RIGHT JOIN (server_list s JOIN known_events e ON s.stored = e.server) ON a.sender_id = s.server_id AND a.name = e.agreement
    UNION ALL
    SELECT 'sign', server_id, sender_id, start, "end", ${MESSAGES_REACH}, kind, dn, false, NULL, err, repeats, file, line FROM sign_facts
    UNION ALL
    SELECT 'session', receiver_id, sender_id, started, ended, ${SESSIONS_REACH}, NULL, NULL, false, NULL, NULL,
           changes + entries, file, line
    FROM session_facts
    WHERE ${near_sessions}
    UNION ALL
    SELECT 'write', server_id, sender_id, time, NULL, ${WRITES_REACH}, kind, dn, from_client, change, err, NULL, file, line
    FROM nearby_writes
)
