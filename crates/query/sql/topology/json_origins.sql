-- The JSON server that owns a replica id: more of the id's changes match its clients' writes than it ever received.
WITH votes AS (
    SELECT c.suffix_id, c.replica_id, w.server_id, count(*) AS matches
    FROM json_client_writes w
    JOIN unowned_changes c ON c.suffix_id = w.suffix_id AND c.entry = w.entry AND c.kind = w.kind AND c.place = w.place
    GROUP BY c.suffix_id, c.replica_id, w.server_id
)
SELECT v.suffix_id, v.replica_id, v.server_id
FROM votes v
LEFT JOIN receipts r ON r.suffix_id = v.suffix_id AND r.replica_id = v.replica_id AND r.server_id = v.server_id
WHERE v.matches > coalesce(r.received, 0)
QUALIFY v.matches = max(v.matches) OVER (PARTITION BY v.suffix_id, v.replica_id)
