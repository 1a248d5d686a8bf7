-- The changes that a server is shown to have although no RESULT says so: it logged the request, or a later write found the added entry.
-- At the end of a log the request must be over, and not among writes that the server refuses.
SELECT p.change, p.server_id
FROM (server_list s JOIN signs g ON s.stored = g.server AND g.kind IN ('unanswered', 'hung_write'))
JOIN possible_losses p ON p.server_id = s.server_id AND p.entry = lower(g.dn) AND p.kind = coalesce(g.operation, p.kind)
WHERE p.overtaken
   OR (g.kind = 'unanswered' AND p.made <= CAST(g.time AS BIGINT) - s.shift + ${60s} AND coalesce(p.last_failure < p.made, true))
UNION
SELECT w.change, w.server_id
FROM route_keys k
JOIN (
    SELECT p.change, p.server_id, w.route, w.csn_tick, w.kind, w.err, w.dn, w.normal_dn
    FROM possible_losses p JOIN writes w ON p.entry = coalesce(w.normal_dn, w.dn) AND w.csn_tick > p.tick
    WHERE p.kind = 'ADD' AND p.overtaken
) w ON k.route = ${route} AND k.server_id = w.server_id
GROUP BY 1, 2
HAVING first_value(w.kind <> 'ADD' AND w.err = 0 ORDER BY w.csn_tick, w.err)
