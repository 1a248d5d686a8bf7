-- The changes that a server is shown to have although no RESULT says so: it logged the request, or a later write found the added entry.
-- A request stands for one change. At the end of a log it must be over, and not among writes that the server refuses.
WITH requests AS (
    SELECT server_id, entry, operation, count(*) AS requests, max(time) FILTER (WHERE is_over) AS last_time
    FROM unanswered_requests GROUP BY 1, 2, 3
)
SELECT p.change, p.server_id
FROM requests r JOIN possible_losses p ON p.server_id = r.server_id AND p.entry = r.entry AND p.kind = coalesce(r.operation, p.kind)
WHERE p.skipped OR (p.made <= r.last_time + ${CLOCK_MARGIN} AND (p.overtaken OR coalesce(p.last_failure < p.made, true)))
QUALIFY row_number() OVER (PARTITION BY r.server_id, r.entry, r.operation, p.overtaken ORDER BY p.change) <= r.requests
UNION
SELECT w.change, w.server_id
FROM route_keys k
JOIN (
    SELECT p.change, p.server_id, w.route, w.csn_tick, w.kind, w.err, w.dn, w.normal_dn
    FROM possible_losses p JOIN writes w ON p.entry = coalesce(w.normal_dn, w.dn) AND w.csn_tick > p.tick
    WHERE p.kind = 'ADD' AND p.skipped
) w ON k.route = ${route} AND k.server_id = w.server_id
GROUP BY 1, 2
HAVING first_value(w.kind <> 'ADD' AND w.err = 0 ORDER BY w.csn_tick, w.err)
