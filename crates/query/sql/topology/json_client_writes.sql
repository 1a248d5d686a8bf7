-- Successful client writes in JSON logs, which have no CSN, with their place among the
-- server's writes of the same kind to the same entry.
SELECT r.server_id, r.suffix_id, coalesce(w.normal_dn, w.dn) AS entry, w.kind,
       CAST(w.time AS BIGINT) AS time, w.duration_ns, w.etime_ns, w.dn, w.file, w.line,
       row_number() OVER (PARTITION BY r.server_id, coalesce(w.normal_dn, w.dn), w.kind ORDER BY w.time, w.line) AS place,
       count(*) OVER (PARTITION BY r.server_id, coalesce(w.normal_dn, w.dn), w.kind) AS alike
FROM (
    SELECT DISTINCT route, server_id, suffix_id FROM route_facts
    WHERE json AND replica_id IS NULL AND suffix_id IS NOT NULL AND NOT (failed OR internal OR coalesce(replicated, false))
) r
JOIN writes w ON r.route = ${route}
