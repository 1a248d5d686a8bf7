-- When each server's agreements were last edited. Its dse.ldif need not have those that it had before.
SELECT s.server_id, max(CAST(g.last_time AS BIGINT)) - s.shift AS time
FROM server_list s JOIN signs g ON s.stored = g.server
WHERE g.kind = 'agreement_edited'
GROUP BY s.server_id, s.shift
