-- Changes that never left their origin. Fractional replication explains only modifications.
WITH unsent AS (SELECT DISTINCT change FROM gap_facts WHERE reason = 'not_sent' AND in_range)
SELECT k.server_id AS origin_id, count(DISTINCT u.change) AS changes,
       count(DISTINCT u.change) FILTER (WHERE w.kind <> 'MOD' AND k.preference = 0) AS unexplained,
       min(u.change) AS first_change,
       min(CAST(w.time AS BIGINT) - k.shift) AS first_time, max(CAST(w.time AS BIGINT) - k.shift) AS last_time
FROM route_keys k
JOIN writes w ON k.route = ${route}
JOIN unsent u ON u.change = (w.csn_tick - ${base_tick}) * ${replicas} + k.replica_no
WHERE w.csn_tick BETWEEN ${first_tick} AND ${last_tick}
GROUP BY k.server_id
