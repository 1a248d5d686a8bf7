-- One row: what the snapshot holds, which decides how changes are numbered and what can be skipped.
SELECT r.*, s.whole_seconds
FROM (
    SELECT min(first_tick) AS first_tick,
           max(last_tick) AS last_tick,
           count(DISTINCT server) FILTER (WHERE replica_id IS NOT NULL) AS active_servers,
           coalesce(min(CAST(first_time AS BIGINT)), 0) AS first_time,
           coalesce(max(CAST(last_time AS BIGINT)), 0) AS last_time,
           -- Unknown to a reader of the report, which makes it a key for pseudonyms.
           coalesce(bit_xor(route ^ CAST(first_time AS BIGINT)), 0) AS secret,
           coalesce(bool_or(json AND replica_id IS NULL AND NOT failed), false) AS json_writes,
           coalesce(sum(writes) FILTER (WHERE replica_id IS NOT NULL), 0) AS csn_writes,
           coalesce(bool_and(branch IS NULL) FILTER (WHERE replica_id IS NOT NULL), false) AS no_requests,
           coalesce(bool_or(branch LIKE '*,%'), false) AS pools,
           coalesce(bool_or(conn IS NOT NULL AND peer IS NULL AND replica_id IS NOT NULL), false) AS inherited,
           coalesce(bool_or(failed AND replicated), false) AS failures
    FROM routes
) r
CROSS JOIN (SELECT coalesce(bool_or(whole_seconds), false) AS whole_seconds FROM spans) s
