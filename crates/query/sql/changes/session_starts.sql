-- When each session that carried changes began, with the series of its arrivals.
SELECT k.series, CAST(w.time AS BIGINT) AS started
FROM (
    SELECT DISTINCT route, server_id, CAST(suffix_id * ${servers} + server_id AS INT) AS series
    FROM route_facts
    WHERE suffix_id IS NOT NULL
) k
JOIN (SELECT route, started AS time FROM sessions WHERE changes > 0 AND started BETWEEN ${sessions_start} AND ${sessions_end}) w
  ON k.route = w.route
