-- The routes whose writes can be arrivals. A client's failed write is no change,
-- and a change echoed back to its origin is no arrival.
WITH owned AS (
    SELECT f.*, p.replica_no, f.server_id = p.origin_id AND coalesce(f.last_tick >= p.since_tick, true) AS on_owner
    FROM replicas p
    JOIN route_facts f ON f.suffix_id = p.suffix_id AND f.replica_id = p.replica_id AND f.subsequence = p.subsequence
),
judged AS (
    SELECT *,
           coalesce(on_owner, false) OR coalesce(NOT replicated AND NOT internal, false) AS at_origin,
           -- Where the log began in mid-connection, only the origin takes a replica id's changes from clients.
           coalesce(replicated, NOT on_owner, false) AS received
    FROM owned
)
SELECT DISTINCT route, replica_no, suffix_id, server_id, sender_id, since, until, at_origin, received AS replicated,
       NOT (internal OR keep_alive) AS can_be_required,
       CAST(suffix_id * ${servers} + server_id AS INT) AS series,
       -- Of several arrivals the lowest counts: external before internal, successful before failed.
       CAST(2 * CAST(internal AS INT) + CAST(failed AS INT) AS TINYINT) AS preference
FROM judged
WHERE CASE WHEN received THEN NOT at_origin ELSE NOT failed END
