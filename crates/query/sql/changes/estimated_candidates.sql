-- A JSON origin's own writes, for `candidates`.
SELECT (csn_tick - ${base_tick}) * ${replicas} + replica_no AS change,
       server_id, CAST(suffix_id * ${servers} + server_id AS INT) AS series, CAST(NULL AS INT) AS sender_id,
       true AS at_origin, false AS replicated, true AS estimated, CAST(0 AS TINYINT) AS preference,
       time AS logged, duration_ns AS duration,
       ${etime_lowest} IS NULL OR coalesce(etime_ns, 0) > ${etime_lowest} AS slow_enough,
       kind <> 'MOD' AS required,
       etime_ns AS etime, CAST(0 AS INT) AS err, kind, dn, file, line
FROM estimates
WHERE csn_tick BETWEEN ${first_tick} AND ${last_tick}
