-- Each replicated write that failed on a receiver. It is `lasting` if it left an entry different, and `cured` by a later
-- initialisation or by a decision. `write` is the same for all tries of one change. Where no CSN was logged, those are the
-- failures of one operation on one entry, unless the error is one after which senders do not try again.
WITH failures AS (
    SELECT r.suffix_id, r.server_id, r.sender_id, w.err, CAST(w.time AS BIGINT) AS time, w.file, w.line,
           coalesce(w.normal_dn, w.dn) AS entry, w.kind, r.keep_alive OR coalesce(w.err = 32 AND w.kind = 'DEL', false) AS harmless,
           (w.csn_tick - ${base_tick}) * ${replicas} + p.replica_no AS change
    FROM (
        SELECT DISTINCT route, server_id, sender_id, since, until, suffix_id, replica_id, subsequence, keep_alive
        FROM route_facts
        WHERE failed AND replicated AND suffix_id IS NOT NULL
    ) r
    LEFT JOIN replicas p ON p.suffix_id = r.suffix_id AND p.replica_id = r.replica_id AND p.subsequence = r.subsequence
    JOIN writes w ON r.route = ${route}
    WHERE w.err <> 0 AND w.time BETWEEN ${logged_start} AND ${logged_end} AND r.server_id <> coalesce(p.origin_id, -1)
      AND coalesce(CAST(w.time AS BIGINT) >= r.since, true) AND coalesce(CAST(w.time AS BIGINT) < r.until, true)
)
SELECT f.*, coalesce(CAST(f.change AS VARCHAR),
                     concat_ws(' ', f.kind, f.entry, CASE WHEN f.err IN (${passed_over}) THEN
                         row_number() OVER (PARTITION BY f.server_id, f.kind, f.entry ORDER BY f.time) END)) AS write,
       s.retired OR coalesce(f.time <= greatest(s.acknowledged, s.initialised), false) AS cured,
       NOT f.harmless AND t.change IS NULL
       AND CASE WHEN f.change IS NOT NULL THEN coalesce(a.failed, g.change IS NOT NULL)
                WHEN f.err IN (${passed_over}) THEN coalesce(c.rejected, true)
                ELSE coalesce(s.last_received < f.time, true) END AS lasting
FROM failures f
JOIN standings s ON s.suffix_id = f.suffix_id AND s.server_id = f.server_id
LEFT JOIN superseded_changes t ON t.change = f.change
LEFT JOIN odd_arrivals a ON a.change = f.change AND a.server_id = f.server_id
LEFT JOIN placed_gaps g ON g.change = f.change AND g.server_id = f.server_id
LEFT JOIN (SELECT server_id, entry, kind, bool_or(rejected) AS rejected FROM refused_changes GROUP BY 1, 2, 3) c
       ON c.server_id = f.server_id AND c.entry = f.entry AND c.kind = f.kind
