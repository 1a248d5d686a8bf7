-- Every server's lines of a sample of the changes that those connections carried.
SELECT r.suffix_id, w.csn_tick AS tick, r.replica_id, r.server_id, r.conn, r.sender_id, CAST(w.time AS BIGINT) AS time
FROM (
    SELECT DISTINCT route, suffix_id, replica_id, server_id, conn, sender_id
    FROM placed_routes
    WHERE suffix_id IS NOT NULL AND subsequence = 0 AND NOT failed
) r
JOIN writes w ON r.route = ${route}
WHERE ${sampled}
