-- Branches that one connection carried, and so lie in one suffix. Once is not enough,
-- since a restart gives the connection's number to another.
WITH carried AS (
    SELECT r.branch AS a, lag(r.branch) OVER in_order AS b, CAST(s.started AS BIGINT) - lag(CAST(s.started AS BIGINT)) OVER in_order AS wait
    FROM (SELECT DISTINCT route, branch FROM routes WHERE branch <> '' AND last_tick >= ${first_tick}) r
    JOIN sessions s ON s.route = r.route
    WHERE s.changes > 0
    WINDOW in_order AS (PARTITION BY s.server, s.conn, s.peer ORDER BY s.started)
)
SELECT CASE WHEN a < b THEN a ELSE b END AS a, CASE WHEN a < b THEN b ELSE a END AS b
FROM carried
WHERE a <> b AND wait < ${SAME_CONNECTION}
GROUP BY 1, 2
HAVING count(*) > 1
ORDER BY 1, 2
LIMIT 1000
