-- The absences that are worth a look at their entry. One is `skipped` if it is required, and a later change has overtaken it.
-- The others were made in the hour or two before a replicated request that has no RESULT.
WITH unanswered AS (
    SELECT DISTINCT server_id, unnest([time - ${UNANSWERED_REACH}, time, time + ${CLOCK_MARGIN}]) / ${UNANSWERED_REACH} AS hour
    FROM unanswered_requests WHERE is_over
),
placed AS (
    SELECT g.change, g.change / ${replicas} + ${base_tick} AS tick, e.replica_no, g.server_id, g.seen_on,
           g.seen - o.latest + e.latest AS made,
           coalesce(g.change < e.last_received_change, false) AS overtaken, e.last_failure,
           coalesce(g.change < e.last_received_change, false) AND g.required
               AND (g.change > e.first_received OR g.seen - o.ahead + e.ahead >= e.first_time) AS skipped
    FROM expectations e
    JOIN (clock_offsets o JOIN open_absences g ON o.server_id = g.seen_on)
      ON e.server_id * ${replicas} + e.replica_no = g.server_id * ${replicas} + g.change % ${replicas}
    WHERE NOT e.retired AND coalesce(g.seen - o.ahead + e.ahead > greatest(e.initialised, e.acknowledged), true)
),
chosen AS (
    SELECT p.* FROM unanswered u RIGHT JOIN placed p ON u.server_id = p.server_id AND u.hour = p.made / ${UNANSWERED_REACH}
    WHERE p.skipped OR u.hour IS NOT NULL
)
SELECT DISTINCT w.* EXCEPT (route, seen_on)
FROM route_keys k
JOIN (SELECT c.*, w.route, w.kind, w.entry FROM chosen c JOIN witnesses w ON c.tick = w.csn_tick) w
  ON k.route = w.route AND k.replica_no = w.replica_no AND k.server_id = w.seen_on
