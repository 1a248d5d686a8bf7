-- The routes, and one more for the writes to each given suffix's own entry where its branch lies
-- outside the suffix, as that of cn=accounts,dc=example,dc=com does.
SELECT * FROM routes
UNION ALL
SELECT ${route} AS route, w.server, s.normal AS branch, r.replica_id, r.subsequence, r.replicated,
       r.peer, r.sid, r.bind_dn, r.internal, r.failed, r.json, r.keep_alive, 1 AS writes,
       w.time AS first_time, w.time AS last_time, w.csn_tick AS first_tick, w.csn_tick AS last_tick
FROM suffix_list s
JOIN writes w ON s.normal = coalesce(w.normal_dn, w.dn)
JOIN routes r ON r.route = w.route
WHERE r.branch <> s.normal
