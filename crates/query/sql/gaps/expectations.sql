-- For each replica on each server that holds its suffix: what bears on a gap there.
-- A seam is a hole too if the server was meanwhile sending changes that its log lacks.
WITH holes AS (
    SELECT server_id, to_time FROM breaks WHERE kind = 'hole'
    UNION ALL
    SELECT b.server_id, b.to_time
    FROM breaks b
    JOIN route_facts f ON f.sender_id = b.server_id AND f.last_time BETWEEN b.from_time AND b.to_time
    JOIN receipts own ON own.server_id = b.server_id AND own.suffix_id = f.suffix_id AND own.replica_id = f.replica_id
    WHERE b.kind = 'seam' AND NOT f.keep_alive AND f.last_tick > own.last_tick
),
-- Servers that send in a suffix without a replica id that we know of; NULL for one that is not identified.
unplaced AS (
    SELECT DISTINCT r.suffix_id, r.sender_id
    FROM receipts r LEFT ANTI JOIN origins o ON o.suffix_id = r.suffix_id AND o.origin_id = r.sender_id
    WHERE r.received > 0
)
SELECT p.replica_no, p.origin_id, s.suffix_id, s.server_id, s.retired, s.acknowledged, s.initialised,
       s.imported, s.last_received, s.last_failure, s.csn_delay,
       o.ahead, o.latest, o.doubt, c.first_time, c.last_time, r.last_received AS last_of_replica,
       (r.first_received_tick - ${base_tick}) * ${replicas} + p.replica_no AS first_received,
       (r.received_tick - ${base_tick}) * ${replicas} + p.replica_no AS last_received_change,
       coalesce(r.hourly, false) AS hourly, holes.last_end AS unbroken_since, x.server_id IS NOT NULL AS is_excerpt,
       k.time IS NOT NULL AS is_cleaned,
       coalesce(r.from_clients, false)
           OR (p.origin_id IS NULL AND r.server_id IS NULL
               AND (u.sender_id IS NOT NULL
                    OR (s.last_change IS NOT NULL AND a.suffix_id IS NOT NULL AND own.origin_id IS NULL))) AS may_be_origin
FROM standings s
JOIN replicas p ON p.suffix_id = s.suffix_id
JOIN clock_offsets o ON o.server_id = s.server_id
JOIN coverage c ON c.server_id = s.server_id
LEFT JOIN receipts r ON r.server_id = s.server_id AND r.suffix_id = s.suffix_id AND r.replica_id = p.replica_id
LEFT JOIN unplaced u ON u.suffix_id = s.suffix_id AND u.sender_id = s.server_id
LEFT JOIN unplaced a ON a.suffix_id = s.suffix_id AND a.sender_id IS NULL
LEFT JOIN (SELECT DISTINCT suffix_id, origin_id FROM origins) own ON own.suffix_id = s.suffix_id AND own.origin_id = s.server_id
LEFT JOIN (SELECT server_id, max(to_time) AS last_end FROM holes GROUP BY server_id) holes ON holes.server_id = s.server_id
LEFT JOIN results_alone x ON x.server_id = s.server_id
LEFT JOIN cleaned_ids k ON k.suffix_id = s.suffix_id AND k.replica_id = p.replica_id
WHERE s.holds
