-- A server that refuses a write for good may log no CSN with it. These are the changes that such writes can have been, by entry and kind.
WITH refusals AS (
    SELECT r.server_id, coalesce(w.normal_dn, w.dn) AS entry, w.kind, count(*) AS refusals,
           max(CAST(w.time AS BIGINT)) AS last_time
    FROM (SELECT DISTINCT route, server_id FROM route_facts
          WHERE failed AND replicated AND replica_id IS NULL AND suffix_id IS NOT NULL) r
    JOIN writes w ON r.route = ${route}
    WHERE w.err IN (${passed_over}) AND NOT (w.err = 32 AND w.kind = 'DEL')
    GROUP BY 1, 2, 3
)
SELECT DISTINCT w.server_id, w.entry, w.kind, w.refusals, w.last_time, (w.csn_tick - ${base_tick}) * ${replicas} + k.replica_no AS change
FROM route_keys k
JOIN (SELECT f.*, w.route, w.csn_tick, w.dn, w.normal_dn
      FROM refusals f JOIN writes w ON f.entry = coalesce(w.normal_dn, w.dn) AND f.kind = w.kind) w
  ON k.route = ${route}
