-- The routes with the sender that their connection names, and their suffix: the longest that ends the branch, or NULL for none.
-- A RESULT whose request is not in the log has no branch. It gets the suffix of its replica id if the server has seen that
-- in only one, or else if all servers have. Where no write has a request, only one suffix is analysed, and it gets that.
WITH branch_suffixes AS (
    -- Longer suffixes have higher numbers.
    SELECT b.branch, max(s.suffix_id) AS suffix_id
    FROM (SELECT DISTINCT branch FROM every_route WHERE branch IS NOT NULL) b
    LEFT JOIN suffix_list s ON b.branch = s.normal OR ends_with(b.branch, concat(',', s.normal))
    GROUP BY b.branch
)
SELECT r.route, r.server_id, r.sender_id, r.replica_id, r.subsequence,
       CASE WHEN r.branch IS NOT NULL THEN b.suffix_id
            WHEN count(r.branch) OVER here > 0 THEN
                 CASE WHEN count(b.suffix_id) OVER here = count(r.branch) OVER here
                      THEN CASE min(b.suffix_id) OVER here WHEN max(b.suffix_id) OVER here THEN min(b.suffix_id) OVER here END END
            WHEN count(r.branch) OVER anywhere > 0 THEN
                 CASE WHEN count(b.suffix_id) OVER anywhere = count(r.branch) OVER anywhere
                      THEN CASE min(b.suffix_id) OVER anywhere WHEN max(b.suffix_id) OVER anywhere
                                THEN min(b.suffix_id) OVER anywhere END END
            ELSE CAST(${only_suffix} AS INT)
       END AS suffix_id,
       r.branch IS NULL AS no_request,
       -- In a JSON log only a replicated write has a CSN.
       coalesce(r.replicated, CASE WHEN r.json AND r.replica_id IS NOT NULL THEN true END) AS replicated,
       r.internal, r.failed, r.json, r.keep_alive, r.writes, r.first_tick, r.last_tick, r.peer, r.conn, r.since, r.until,
       greatest(CAST(r.first_time AS BIGINT), r.since) AS first_time,
       least(CAST(r.last_time AS BIGINT), r.until) AS last_time
FROM routes_with_sender r
LEFT JOIN branch_suffixes b ON b.branch = r.branch
WINDOW here AS (PARTITION BY r.server_id, r.replica_id), anywhere AS (PARTITION BY r.replica_id)
