-- The absences that are worth a look at their entry: an ADD, DEL or MODRDN that a later change has overtaken,
-- and what waits at the end of a log that has a replicated request without a RESULT.
WITH unanswered AS (
    SELECT s.server_id, max(CAST(g.time AS BIGINT)) - s.shift AS time
    FROM server_list s JOIN signs g ON s.stored = g.server
    WHERE g.kind = 'unanswered'
    GROUP BY s.server_id, s.shift
),
chosen AS (
    SELECT g.change, g.change / ${replicas} + ${base_tick} AS tick, e.replica_no, g.server_id, g.seen_on, g.seen - o.latest + e.latest AS made,
           coalesce(g.change < e.last_received_change, false) AS overtaken, e.last_failure
    FROM (expectations e LEFT JOIN unanswered u ON u.server_id = e.server_id)
    JOIN (clock_offsets o JOIN absences g ON o.server_id = g.seen_on)
      ON e.server_id * ${replicas} + e.replica_no = g.server_id * ${replicas} + g.change % ${replicas}
    WHERE NOT e.retired AND coalesce(g.seen - o.ahead + e.ahead > greatest(e.initialised, e.acknowledged), true)
      AND CASE WHEN g.change < e.last_received_change THEN g.vital AND (g.change > e.first_received OR g.seen - o.ahead + e.ahead >= e.first_time)
               ELSE g.seen - o.latest + e.latest <= u.time + ${60s} END
)
SELECT DISTINCT w.* EXCEPT (route, seen_on, dn, normal_dn), coalesce(w.normal_dn, w.dn) AS entry
FROM route_keys k
JOIN (SELECT c.*, w.route, w.kind, w.dn, w.normal_dn FROM chosen c JOIN writes w ON c.tick = w.csn_tick) w
  ON k.route = ${route} AND k.replica_no = w.replica_no AND k.server_id = w.seen_on
