-- A server that answers searches under a suffix, and how many of its changes were made well within the server's log.
-- One that only its origin logged may have been rightly held back, unless no other server has any.
SELECT q.suffix_id, q.server_id, q.time, q.file, q.line, count(*) AS changes, min(c.first_seen) AS first_made
FROM (
    searched q
    JOIN standings s ON s.suffix_id = q.suffix_id AND s.server_id = q.server_id AND NOT s.retired
    JOIN coverage l ON l.server_id = q.server_id
    JOIN replicas p ON p.suffix_id = q.suffix_id
)
JOIN change_facts c ON p.replica_no = c.change % ${replicas} AND c.first_seen BETWEEN l.first_time AND l.last_time - ${grace}
WHERE c.servers > 1 OR c.origin_time IS NULL OR p.holders = 1
GROUP BY 1, 2, 3, 4, 5
