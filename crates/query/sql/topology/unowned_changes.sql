-- Changes that no server logged taking from a client, with their place among the
-- replica id's changes of the same kind to the same entry.
WITH changes AS (
    SELECT r.suffix_id, r.replica_id, w.csn_tick, min(coalesce(w.normal_dn, w.dn)) AS entry, min(w.kind) AS kind
    FROM (
        SELECT DISTINCT route, suffix_id, replica_id, coalesce(replicated, json) AS replicated
        FROM route_facts
        WHERE subsequence = 0 AND suffix_id IS NOT NULL AND NOT internal
    ) r
    JOIN writes w ON r.route = ${route}
    GROUP BY r.suffix_id, r.replica_id, w.csn_tick
    HAVING bool_and(r.replicated)
)
SELECT *,
       row_number() OVER (PARTITION BY suffix_id, replica_id, entry, kind ORDER BY csn_tick) AS place,
       count(*) OVER (PARTITION BY suffix_id, replica_id, entry, kind) AS alike
FROM changes
