-- For each backlog, the client that wrote most from when its first change was made until its end.
WITH spans AS (SELECT series, change, start - greatest_lag - ${TALLY} AS start, "end" FROM backlogs),
written AS (
    SELECT s.server_id, CAST(t.time AS BIGINT) AS time, t.client_ip, t.bind_dn, t.subtree, t.writes
    FROM server_list s JOIN tallies t ON s.stored = t.server
),
clients AS (
    SELECT b.series, b.change, b."end" - b.start AS length, w.server_id, w.client_ip, w.bind_dn, w.subtree, sum(w.writes) AS writes
    FROM (SELECT *, unnest(range(start / ${MEDIUM_CELL}, "end" / ${MEDIUM_CELL} + 1)) AS slot FROM spans) b
    JOIN written w ON b.slot = w.time / ${MEDIUM_CELL} AND w.time BETWEEN b.start AND b."end"
    GROUP BY 1, 2, 3, 4, 5, 6, 7
),
ranked AS (
    SELECT *, sum(writes) OVER (PARTITION BY series, change) AS all_writes,
           row_number() OVER (PARTITION BY series, change ORDER BY writes DESC, server_id, client_ip, bind_dn, subtree) AS place
    FROM clients
)
SELECT r.series, r.change, r.server_id, r.client_ip, r.bind_dn, r.subtree, r.writes, r.all_writes,
       CASE WHEN e.length - r.length >= ${SHORTEST_CALM}
            THEN CAST(e.writes - r.all_writes AS DOUBLE) * r.length / (e.length - r.length) END AS usual_writes
FROM (SELECT sum(writes) AS writes, max(time) - min(time) AS length FROM written) e CROSS JOIN ranked r
WHERE r.place = 1
