-- For each replica id, the newest `change` that all the other servers have reached, but for retired and `relayed` ones.
-- A modification before it that only the origin logged was left out on purpose.
-- There is no row where dse.ldif shows that a server has to get every modification.
SELECT p.replica_no, p.origin_id,
       (min(r.received_tick) FILTER (WHERE y.server_id IS NULL) - ${base_tick}) * ${replicas} + p.replica_no AS change
FROM replicas p
JOIN holders h ON h.suffix_id = p.suffix_id AND h.server_id <> p.origin_id
LEFT ANTI JOIN retirements g ON g.suffix_id = h.suffix_id AND g.server_id = h.server_id
LEFT JOIN receipts r ON r.server_id = h.server_id AND r.suffix_id = p.suffix_id AND r.replica_id = p.replica_id
LEFT JOIN exclusions x ON x.suffix_id = p.suffix_id AND x.source_id = p.origin_id AND x.server_id = h.server_id
LEFT JOIN relayed y ON y.replica_no = p.replica_no AND y.server_id = h.server_id
GROUP BY 1, 2
HAVING count(r.received_tick) = count(*) AND count(y.server_id) < count(*) AND NOT bool_or(coalesce(x.whole, false))
