-- The longest that a change of each span took from its origin to each server, once the clocks are allowed for.
SELECT p.suffix_id, s.server_id, s.chosen, s.last_time,
       s.longest - r.ahead + coalesce(o.ahead, 0) AS longest, r.doubt + coalesce(o.doubt, 0) AS doubt
FROM (replicas p LEFT JOIN clock_offsets o ON o.server_id = p.origin_id)
JOIN (clock_offsets r JOIN csn_spans s ON r.server_id = s.server_id) ON p.replica_no = s.replica_no
WHERE s.server_id <> coalesce(p.origin_id, -1)
