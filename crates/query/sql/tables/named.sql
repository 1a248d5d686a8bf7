-- Rows of changes with their suffix and CSN.
SELECT r.*, n.suffix, n.replica_id,
       CASE WHEN coalesce(r.change / ${replicas} + ${base_tick} >= n.since_tick, true) THEN n.origin END AS origin,
       concat(lpad(to_hex(r.change / ${replicas} + ${base_tick}), 12, '0'), n.csn_end) AS csn
FROM replica_names n JOIN ${rows} r ON n.replica_no = r.change % ${replicas}
