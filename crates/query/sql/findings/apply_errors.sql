-- Replicated writes that failed on a receiver, by link and error, and whether one never succeeded there.
-- A change that fails several times counts once.
WITH failures AS (
    SELECT r.server_id, r.sender_id, w.err, r.keep_alive, CAST(w.time AS BIGINT) - r.shift AS time, w.file, w.line,
           (w.csn_tick - ${base_tick}) * ${replicas} + p.replica_no AS change
    FROM (
        SELECT DISTINCT route, server_id, sender_id, shift, suffix_id, replica_id, subsequence, keep_alive
        FROM route_facts
        WHERE failed AND replicated AND suffix_id >= 0
    ) r
    LEFT JOIN replicas p ON p.suffix_id = r.suffix_id AND p.replica_id = r.replica_id AND p.subsequence = r.subsequence
    JOIN writes w ON r.route = ${route}
    WHERE w.err <> 0 AND w.time BETWEEN ${logged_start} AND ${logged_end} AND r.server_id <> coalesce(p.origin_id, -1)
)
SELECT f.server_id, f.sender_id, f.err, count(DISTINCT coalesce(f.change, -f.time)) AS failures,
       coalesce(bool_or((f.change IS NULL OR a.failed) AND NOT f.keep_alive), false) AS lasting,
       min(f.time) AS start, max(f.time) AS "end",
       first_value(f.change ORDER BY f.time, f.line) AS change,
       first_value(f.file ORDER BY f.time, f.line) AS file, first_value(f.line ORDER BY f.time, f.line) AS line
FROM failures f
LEFT JOIN odd_arrivals a ON a.change = f.change AND a.server_id = f.server_id
GROUP BY f.server_id, f.sender_id, f.err
