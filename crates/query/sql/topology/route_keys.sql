-- The routes whose writes can be arrivals. A client's failed write is no change,
-- and a change echoed back to its origin is no arrival.
WITH judged AS (
    SELECT f.*, p.replica_no,
           coalesce(f.server_id = p.origin_id, false) AS at_origin,
           -- Where the log began in mid-connection, only the origin takes a replica id's changes from clients.
           coalesce(f.replicated, f.server_id <> p.origin_id, false) AS received
    FROM replicas p
    JOIN route_facts f ON f.suffix_id = p.suffix_id AND f.replica_id = p.replica_id AND f.subsequence = p.subsequence
)
SELECT DISTINCT route, replica_no, server_id, sender_id, shift, at_origin, received AS replicated,
       CAST(suffix_id * ${servers} + server_id AS INT) AS series,
       -- Of several arrivals the lowest counts: external before internal, successful before failed.
       CAST(2 * CAST(internal AS INT) + CAST(failed AS INT) AS TINYINT) AS preference
FROM judged
WHERE CASE WHEN received THEN NOT at_origin ELSE NOT failed END
