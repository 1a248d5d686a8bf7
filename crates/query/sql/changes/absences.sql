-- A change and a server that holds its suffix, is not its origin, and did not log it.
-- `seen` is its arrival on its origin, or else its first, and `seen_on` that server. It is `passed_on` if another got it from this one.
WITH arrived AS (SELECT * FROM arrival_facts WHERE NOT complete),
incomplete AS (
    SELECT c.change, c.first_slot, c.origin_time IS NOT NULL AS on_origin, c.servers = 1 AND c.origin_time IS NOT NULL AS only_on_origin,
           c.in_range, c.chosen, min(a.time) AS seen, min(a.server_id) AS seen_on, coalesce(bool_or(a.vital), false) AS vital
    FROM change_facts c
    JOIN arrived a ON c.first_slot = a.slot - a.server_id
    WHERE NOT c.complete AND (a.at_origin OR (c.origin_time IS NULL AND a.time = c.first_seen))
    GROUP BY 1, 2, 3, 4, 5, 6
),
expected AS (
    SELECT c.*, h.server_id
    FROM holders h
    JOIN replicas p ON p.suffix_id = h.suffix_id
    JOIN incomplete c ON p.replica_no = c.change % ${replicas}
    WHERE c.on_origin OR h.server_id <> coalesce(p.origin_id, -1)
)
SELECT e.* EXCEPT (first_slot), p.sender_slot IS NOT NULL AS passed_on
FROM (SELECT DISTINCT sender_slot FROM arrived WHERE sender_slot IS NOT NULL) p
RIGHT JOIN (expected e LEFT ANTI JOIN arrived a ON e.first_slot + e.server_id = a.slot) ON p.sender_slot = e.first_slot + e.server_id
