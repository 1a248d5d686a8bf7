-- Each logged write that can be an arrival. dslag drops the columns from `etime` on unless it shows them.
-- An ADD, DEL or MODRDN is `required`: fractional replication never holds it back. That is NULL for a keep-alive or an internal write.
-- This is the one place where a wrong clock is corrected: `time` is the `logged` one, less its server's offset.
WITH stamped AS (
    SELECT (w.csn_tick - ${base_tick}) * ${replicas} + k.replica_no AS change,
           k.server_id, k.series, k.sender_id, k.at_origin, k.replicated, false AS estimated, k.preference,
           CAST(w.time AS BIGINT) AS logged,
           w.duration_ns AS duration,
           ${etime_lowest} IS NULL OR coalesce(w.etime_ns, 0) > ${etime_lowest} AS slow_enough,
           CASE WHEN k.can_be_required THEN w.kind <> 'MOD' END AS required,
           w.etime_ns AS etime, w.err, w.kind, w.dn, w.file, w.line
    FROM route_keys k
    JOIN ${writes} w ON k.route = ${route}
    WHERE w.csn_tick BETWEEN ${first_tick} AND ${last_tick} ${and_counted}
    ${and_estimates}
)
SELECT logged ${less_offset} AS time, * FROM stamped
