-- When each agreement was last edited. Its server's dse.ldif may no longer have it.
SELECT s.server_id, g.dn, max(CAST(g.last_time AS BIGINT)) AS time
FROM server_list s JOIN signs g ON s.stored = g.server
WHERE g.kind = 'agreement_edited' AND g.dn IS NOT NULL
GROUP BY s.server_id, g.dn
