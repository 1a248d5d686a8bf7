-- The changes that a server lacks because it failed to apply them.
SELECT DISTINCT server_id, err, write FROM failed_writes WHERE lasting AND NOT cured
