-- Entries that clients of two servers both added, or both deleted or renamed. `supplier_writes` are those servers' writes.
WITH alike AS (
    SELECT k.suffix_id, coalesce(w.normal_dn, w.dn) AS entry
    FROM supplier_routes k JOIN supplier_writes w ON k.route = ${route}
    WHERE w.kind <> 'MOD' AND w.csn_tick BETWEEN ${first_contested} AND ${last_contested}
    GROUP BY 1, 2, w.kind = 'ADD'
    HAVING min(k.server_id) < max(k.server_id)
)
SELECT DISTINCT suffix_id, entry FROM alike
