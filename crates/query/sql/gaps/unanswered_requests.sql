-- Replicated writes that have no RESULT. One `is_over` if its sender left or went on; any other may hang.
SELECT s.server_id, lower(g.dn) AS entry, g.operation, CAST(g.time AS BIGINT) AS time, g.kind = 'unanswered' AS is_over
FROM server_list s JOIN signs g ON s.stored = g.server
WHERE g.kind IN ('unanswered', 'hung_write')
