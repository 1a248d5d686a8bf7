-- The messages of the errors logs that can tell a cause.
SELECT s.server_id, e.kind, CAST(e.time AS BIGINT) AS start, CAST(e.last_time AS BIGINT) AS "end", e.repeats,
       e.agreement, e.peer, e.suffix, e.code, e.message, e.file, e.line
FROM server_list s JOIN known_events e ON s.stored = e.server
WHERE e.kind NOT IN ('other', 'noise', 'apply_failed', 'deadlock', 'windows_sync', 'init_delayed')
