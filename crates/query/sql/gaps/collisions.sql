-- A change and the `earlier` one with which it conflicts: two origins both added an entry, or both deleted or renamed it,
-- before either had the other's.
WITH logged AS (
    SELECT (w.csn_tick - ${base_tick}) * ${replicas} + k.replica_no AS change, k.suffix_id, k.server_id, k.at_origin,
           w.entry, w.kind, CAST(w.time AS BIGINT) AS time
    FROM route_keys k
    JOIN (
        SELECT e.*, w.*
        FROM contested_entries e JOIN supplier_writes w ON e.entry = coalesce(w.normal_dn, w.dn)
        WHERE w.kind <> 'MOD' AND w.csn_tick BETWEEN ${first_contested} AND ${last_contested}
    ) w ON k.route = ${route} AND k.suffix_id = w.suffix_id
    WHERE k.can_be_required
),
made AS (
    SELECT suffix_id, entry, change, min(kind) AS kind, min(server_id) FILTER (WHERE at_origin) AS origin_id,
           min(time) FILTER (WHERE at_origin) AS time
    FROM logged
    GROUP BY 1, 2, 3
),
pairs AS (
    SELECT *, lag(change) OVER in_order AS earlier, lag(origin_id) OVER in_order AS earlier_origin_id,
           lag(time) OVER in_order AS earlier_time,
           lag(kind) OVER in_order AS earlier_kind
    FROM made
    WINDOW in_order AS (PARTITION BY suffix_id, entry ORDER BY change)
)
SELECT p.suffix_id, p.kind, p.change, p.origin_id, p.time, p.earlier, p.earlier_kind, p.earlier_origin_id, p.earlier_time
FROM pairs p
JOIN coverage c ON c.server_id = p.origin_id
LEFT JOIN logged l ON l.change = p.earlier AND l.server_id = p.origin_id
WHERE (p.kind = 'ADD') = (p.earlier_kind = 'ADD') AND p.origin_id <> p.earlier_origin_id
GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, c.first_time
HAVING coalesce(min(l.time) > p.time, c.first_time < p.earlier_time)
