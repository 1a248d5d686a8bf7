-- A change and a server that holds its suffix, is not its origin, and did not log it.
-- Unsent modifications are left to `unsent_changes`. A change is `passed_on` if another server got it from this one.
-- A modification is `owed`, and so `required` too, if nothing is excluded on its way, or if it passed an agreement with
-- the same exclusions.
WITH arrived AS (SELECT * FROM arrival_facts WHERE NOT complete),
incomplete AS (SELECT * EXCEPT (unsent) FROM incomplete_changes WHERE NOT unsent),
expected AS (
    SELECT c.*, h.server_id, h.suffix_id, coalesce(p.origin_id, c.seen_on) AS source_id,
           c.on_origin OR p.origin_id IS NOT NULL AS from_source
    FROM holders h
    JOIN replicas p ON p.suffix_id = h.suffix_id
    JOIN incomplete c ON p.replica_no = c.change % ${replicas}
    WHERE c.on_origin OR h.server_id <> coalesce(p.origin_id, -1)
),
absent AS (
    SELECT e.*, coalesce(NOT e.required
                         AND (x.whole OR (NOT e.only_on_origin AND ((x.alike AND e.from_source) OR x.alike_upstream))), false) AS owed
    FROM exclusions x
    RIGHT JOIN (expected e LEFT ANTI JOIN arrived a ON e.first_slot + e.server_id = a.slot)
            ON x.suffix_id = e.suffix_id AND x.source_id = e.source_id AND x.server_id = e.server_id
)
SELECT e.* EXCEPT (first_slot, suffix_id, source_id, from_source, required), coalesce(e.required, false) OR e.owed AS required,
       p.sender_slot IS NOT NULL AS passed_on
FROM (SELECT DISTINCT sender_slot FROM arrived WHERE sender_slot IS NOT NULL) p
RIGHT JOIN absent e ON p.sender_slot = e.first_slot + e.server_id
