-- The server that owns each replica id now, where the best evidence names only one.
WITH claims AS (
    -- It takes such changes from clients (1), or logs them and never receives them (3).
    SELECT r.suffix_id, r.replica_id, r.server_id, CASE WHEN r.from_clients THEN 1 ELSE 3 END AS doubt
    FROM receipts r
    LEFT ANTI JOIN shared_ids s ON s.suffix_id = r.suffix_id AND s.replica_id = r.replica_id AND s.former_id = r.server_id AND s.succeeded
    WHERE r.from_clients OR r.received = 0
    UNION ALL
    SELECT suffix_id, replica_id, server_id, 2 FROM json_origins
    UNION ALL
    -- It sends them, and its log shows no receipt but perhaps an echo: an idle supplier's keep-alives.
    SELECT r.suffix_id, r.replica_id, r.sender_id, 4
    FROM receipts r
    JOIN coverage c ON c.server_id = r.sender_id AND r.last_received BETWEEN c.first_time AND c.last_time
    LEFT JOIN receipts own
           ON own.suffix_id = r.suffix_id AND own.replica_id = r.replica_id AND own.server_id = r.sender_id
    WHERE own.server_id IS NULL OR (NOT own.surely_received AND own.sender_id = r.server_id)
),
-- A server owns one id in a suffix, so weak claims to several are a relay's.
credible AS (
    SELECT * FROM claims
    QUALIFY doubt <= 2
         OR min(replica_id) OVER (PARTITION BY suffix_id, server_id) = max(replica_id) OVER (PARTITION BY suffix_id, server_id)
),
best AS (
    SELECT * FROM credible QUALIFY doubt = min(doubt) OVER (PARTITION BY suffix_id, replica_id)
)
SELECT suffix_id, replica_id, min(server_id) AS origin_id
FROM best
GROUP BY suffix_id, replica_id
HAVING min(server_id) = max(server_id)
