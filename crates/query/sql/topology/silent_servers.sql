-- Servers that logged no change at all.
SELECT s.server_id, s.stored
FROM server_list s
LEFT ANTI JOIN routes r ON r.server = s.stored AND r.replica_id IS NOT NULL
