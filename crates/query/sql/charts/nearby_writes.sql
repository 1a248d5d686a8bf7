-- The writes near the moments. It is kept, so that a cluster is spared the union with the other lines.
SELECT k.server_id, k.sender_id, CAST(w.time AS BIGINT) AS time, w.kind, w.dn, NOT k.replicated AS from_client,
       (w.csn_tick - ${base_tick}) * ${replicas} + k.replica_no AS change, w.err, w.file, w.line
FROM route_keys k JOIN writes w ON k.route = ${route}
WHERE (${near_writes}) AND k.preference < 2
  AND coalesce(CAST(w.time AS BIGINT) >= k.since, true) AND coalesce(CAST(w.time AS BIGINT) < k.until, true)
