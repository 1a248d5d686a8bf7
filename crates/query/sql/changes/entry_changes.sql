-- The changes to an entry under each of the names that it had. A plugin's internal write to it counts, under the CSN that caused it.
SELECT DISTINCT (w.csn_tick - ${base_tick}) * ${replicas} + k.replica_no AS change
FROM route_keys k
JOIN (
    SELECT w.* FROM wanted_names e JOIN writes w ON e.normal = coalesce(w.normal_dn, w.dn) AND w.csn_tick BETWEEN e.since AND e.until
) w ON k.route = ${route}
