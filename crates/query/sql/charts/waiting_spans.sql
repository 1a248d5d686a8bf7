-- From when to when, by the reference clock, each change waited for each server, if that was a second or more.
-- What never came waits to the end. So does what a silent server is not shown to have.
WITH clocks AS (
    SELECT p.replica_no, CAST(p.suffix_id * ${servers} + r.server_id AS INT) AS series, r.server_id,
           coalesce(o.ahead, 0) AS origin_ahead, r.ahead + r.doubt + coalesce(o.doubt, 0) AS ahead
    FROM (replicas p LEFT JOIN clock_offsets o ON o.server_id = p.origin_id) CROSS JOIN clock_offsets r
    WHERE r.server_id <> coalesce(p.origin_id, -1)
),
spans AS (
    SELECT c.server_id, a.time - a.wait - c.origin_ahead AS since, a.time - c.ahead AS until
    FROM clocks c JOIN arrival_points a ON c.series = a.series AND c.replica_no = a.change % ${replicas}
    UNION ALL
    SELECT e.server_id, e.time - e.lag - c.ahead, e.time - c.ahead
    FROM clock_offsets c JOIN estimated_waits e ON c.server_id = e.server_id
    WHERE e.lag >= ${ESTIMATE_DOUBT}
    UNION ALL
    SELECT g.server_id, g.made - c.latest, ${last_time}
    FROM (clock_offsets c LEFT JOIN stranded s ON s.server_id = c.server_id) JOIN gap_facts g ON c.server_id = g.server_id
    WHERE (g.chosen OR NOT g.in_range) AND (g.status = 'missing' OR (g.reason = 'after_log' AND s.server_id IS NOT NULL))
)
SELECT server_id, since, least(until, ${last_time}) AS until
FROM spans
WHERE until - since >= ${SHOWN_WAIT} + ${resolution} AND until >= ${first_time} AND since <= ${last_time}
  AND until <= ${last_time} + ${LEAP}
