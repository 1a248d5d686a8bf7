-- The parents of the changed entries, by the server and replica id under which clients wrote to them.
-- Internal operations do not count: they carry CSNs into cn=config and cn=changelog.
SELECT branch, keep_alive,
       CASE WHEN NOT (replicated OR internal) THEN server END AS server,
       CASE WHEN NOT (replicated OR internal) THEN replica_id END AS replica_id,
       sum(writes) AS writes, min(first_tick) AS first_tick, max(last_tick) AS last_tick
FROM routes
WHERE branch <> '' AND NOT failed AND (keep_alive OR (replica_id IS NOT NULL AND NOT internal))
GROUP BY 1, 2, 3, 4
