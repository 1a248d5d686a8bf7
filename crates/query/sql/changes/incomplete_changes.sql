-- The changes that some server lacks. `seen` is the arrival on the origin, or else the first, and `seen_on` that server.
-- A modification is `unsent` if it never left its origin, and a later change of its id has reached all. Most of FreeIPA's are.
WITH incomplete AS (
    SELECT c.change, c.first_slot, c.origin_time IS NOT NULL AS on_origin, c.servers = 1 AND c.origin_time IS NOT NULL AS only_on_origin,
           c.in_range, c.chosen, min(a.time) AS seen, min(a.server_id) AS seen_on, bool_or(a.required) AS required
    FROM change_facts c
    JOIN arrival_facts a ON c.first_slot = a.slot - a.server_id
    WHERE NOT c.complete AND NOT a.complete AND (a.at_origin OR (c.origin_time IS NULL AND a.time = c.first_seen))
    GROUP BY 1, 2, 3, 4, 5, 6
)
SELECT c.*, coalesce(c.only_on_origin AND c.required IS NOT TRUE AND c.seen_on = m.origin_id AND c.change < m.change, false) AS unsent
FROM common_changes m RIGHT JOIN incomplete c ON m.replica_no = c.change % ${replicas}
