-- The oldest and the newest change that arrived in each unbroken stretch of a log, for the servers and replicas of some rows.
WITH interruptions AS (
    SELECT server_id, from_time, to_time FROM breaks WHERE kind <> 'pause'
    UNION ALL
    SELECT receiver_id, started, coalesce(ended, abandoned, started) FROM all_sessions WHERE entries > 0
    UNION ALL
    -- A task that imports or restores takes the database a moment after it is added.
    SELECT s.server_id, CAST(g.time AS BIGINT), CAST(g.time AS BIGINT) + ${TASK_START}
    FROM server_list s JOIN signs g ON s.stored = g.server AND g.kind = 'restored'
    UNION ALL
    SELECT server_id, unnest([first_time, last_time]), unnest([first_time, last_time]) FROM coverage
),
-- A log that was filtered has a stretch for every few lines, so its cells are as short as those are.
cells AS (
    SELECT c.server_id, greatest(least((c.last_time - c.first_time) / b.breaks, ${LONG_CELL}), ${1s}) AS length
    FROM (SELECT server_id, count(*) AS breaks FROM breaks GROUP BY 1) b RIGHT JOIN coverage c ON b.server_id = c.server_id
    WHERE c.server_id IN (SELECT server_id FROM ${rows})
),
unbroken AS (
    SELECT *, unnest(range(since / length, until / length + 1)) AS cell
    FROM (
        SELECT i.server_id, c.length, i.from_time AS until,
               max(i.to_time) OVER (PARTITION BY i.server_id ORDER BY i.from_time, i.to_time
                                    ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS since
        FROM cells c JOIN interruptions i ON c.server_id = i.server_id
    )
),
keys AS (
    SELECT k.*, c.length
    FROM cells c JOIN ((SELECT DISTINCT server_id, replica_no FROM ${rows}) JOIN route_keys k USING (server_id, replica_no))
      ON c.server_id = k.server_id
    WHERE k.replicated AND k.preference = 0
)
SELECT k.server_id, k.replica_no, min(k.route) AS route, min(w.csn_tick) AS first_tick, max(w.csn_tick) AS last_tick,
       min(w.time) AS first_time, max(w.time) AS last_time
FROM unbroken u
JOIN (keys k JOIN witnesses w ON k.route = w.route)
  ON u.server_id = k.server_id AND u.cell = w.time / k.length AND w.time BETWEEN u.since AND u.until
GROUP BY k.server_id, k.replica_no, u.since
