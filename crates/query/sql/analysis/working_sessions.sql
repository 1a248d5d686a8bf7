-- Completed sessions that carried changes, by link.
SELECT CAST(sender_id * ${servers} + receiver_id AS INT) AS series, started, ended - started AS duration
FROM all_sessions
WHERE changes > 0 AND ended IS NOT NULL AND sender_id IS NOT NULL
