-- Changes that never left their origin. Fractional replication explains only modifications.
WITH unsent AS (SELECT DISTINCT change FROM gap_facts WHERE reason = 'not_sent' AND in_range),
logged AS (
    SELECT (w.csn_tick - ${base_tick}) * ${replicas} + k.replica_no AS change,
           k.server_id, k.preference, w.kind, CAST(w.time AS BIGINT) - k.shift AS time
    FROM route_keys k JOIN writes w ON k.route = ${route}
    WHERE w.csn_tick BETWEEN ${first_tick} AND ${last_tick}
)
SELECT l.server_id AS origin_id, count(DISTINCT l.change) AS changes,
       count(DISTINCT l.change) FILTER (WHERE l.kind <> 'MOD' AND l.preference = 0) AS unexplained,
       min(l.change) AS first_change, min(l.time) AS first_time, max(l.time) AS last_time
FROM unsent u JOIN logged l ON u.change = l.change
GROUP BY l.server_id
