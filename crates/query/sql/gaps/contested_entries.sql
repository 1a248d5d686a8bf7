-- Entries that clients of two servers both added, or both deleted or renamed.
WITH own AS (
    SELECT DISTINCT route, suffix_id, server_id
    FROM route_keys
    WHERE at_origin AND can_be_vital
    QUALIFY min(server_id) OVER (PARTITION BY suffix_id) < max(server_id) OVER (PARTITION BY suffix_id)
),
alike AS (
    SELECT k.suffix_id, coalesce(w.normal_dn, w.dn) AS entry
    FROM own k JOIN writes w ON k.route = ${route}
    WHERE w.kind <> 'MOD'
    GROUP BY 1, 2, w.kind = 'ADD'
    HAVING min(k.server_id) < max(k.server_id)
)
SELECT DISTINCT suffix_id, entry FROM alike
