-- Branches that had the same CSN on one server, and so lie in different suffixes.
WITH logged AS (
    SELECT r.server, r.replica_id, r.subsequence, w.csn_tick, r.branch
    FROM (SELECT DISTINCT route, server, replica_id, subsequence, branch FROM routes WHERE branch <> '' AND NOT (failed OR internal)) r
    JOIN writes w ON w.route = r.route
    WHERE w.csn_tick BETWEEN ${first_tick} AND ${last_tick}
),
repeated AS (
    SELECT server, replica_id, subsequence, csn_tick FROM logged GROUP BY 1, 2, 3, 4 HAVING count(*) > 1
),
neighbours AS (
    SELECT l.branch AS a, lag(l.branch) OVER same_csn AS b
    FROM repeated r
    JOIN logged l ON l.server = r.server AND l.replica_id = r.replica_id AND l.subsequence = r.subsequence AND l.csn_tick = r.csn_tick
    WINDOW same_csn AS (PARTITION BY l.server, l.replica_id, l.subsequence, l.csn_tick ORDER BY reverse(l.branch))
)
SELECT DISTINCT a, b FROM neighbours WHERE a <> b ORDER BY a, b LIMIT 1000
