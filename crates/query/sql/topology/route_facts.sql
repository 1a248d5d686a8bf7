-- The routes with their sender and suffix: the longest that ends the branch, or -1 for none.
-- A RESULT whose request is not in the log has no branch. It gets the suffix of its replica id,
-- if the server has seen that in only one.
WITH branch_suffixes AS (
    -- Longer suffixes have higher numbers.
    SELECT b.branch, coalesce(max(s.suffix_id), CAST(-1 AS INT)) AS suffix_id
    FROM (SELECT DISTINCT branch FROM every_route WHERE branch IS NOT NULL) b
    LEFT JOIN suffix_list s ON b.branch = s.normal OR ends_with(b.branch, concat(',', s.normal))
    GROUP BY b.branch
)
SELECT r.route, r.server_id, r.sender_id, r.shift, r.replica_id, r.subsequence,
       coalesce(b.suffix_id,
                CASE WHEN min(b.suffix_id) OVER replica = max(b.suffix_id) OVER replica
                     THEN min(b.suffix_id) OVER replica ELSE CAST(-1 AS INT) END) AS suffix_id,
       -- In a JSON log only a replicated write has a CSN.
       coalesce(r.replicated, CASE WHEN r.json AND r.replica_id IS NOT NULL THEN true END) AS replicated,
       r.internal, r.failed, r.json, r.keep_alive, r.writes, r.first_tick, r.last_tick, r.peer, r.since, r.until,
       greatest(CAST(r.first_time AS BIGINT), r.since) - r.shift AS first_time,
       least(CAST(r.last_time AS BIGINT), r.until) - r.shift AS last_time
FROM routes_with_sender r
LEFT JOIN branch_suffixes b ON b.branch = r.branch
WINDOW replica AS (PARTITION BY r.server_id, r.replica_id)
