-- The routes, with new ones for the writes whose route does not tell their suffix: those of a mixed pool, and those to a
-- given suffix's own entry where its branch lies outside the suffix, as that of cn=accounts,dc=example,dc=com does.
-- A new route differs from the stored one by `turn`: its suffix's number and one.
WITH turned AS (
    SELECT w.route, (${route}) ^ w.route AS turn, count(*) AS writes,
           min(w.time) AS first_time, max(w.time) AS last_time, min(w.csn_tick) AS first_tick, max(w.csn_tick) AS last_tick
    FROM writes w
    WHERE ${route} <> w.route
    GROUP BY 1, 2
)
SELECT r.* FROM mixed_routes m RIGHT ANTI JOIN routes r ON m.route = r.route
UNION ALL
SELECT DISTINCT t.route ^ t.turn AS route, r.server, coalesce(s.normal, r.branch) AS branch, r.replica_id, r.subsequence, r.replicated,
       r.peer, r.sid, r.bind_dn, r.internal, r.failed, r.json, r.keep_alive, t.writes, t.first_time,
       t.last_time, t.first_tick, t.last_tick, r.conn
FROM (turned t LEFT JOIN suffix_list s ON s.suffix_id + 1 = t.turn)
JOIN routes r ON r.route = t.route
