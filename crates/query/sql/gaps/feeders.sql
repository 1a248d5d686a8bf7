-- Who sends each suffix to each server; -1 is a sender that the logs do not identify.
-- A connection that never carried a change may be for any suffix.
SELECT suffix_id, server_id AS receiver_id, coalesce(sender_id, -1) AS sender_id FROM route_facts WHERE replicated AND suffix_id IS NOT NULL
UNION
SELECT h.suffix_id, s.receiver_id, s.sender_id
FROM (SELECT DISTINCT receiver_id, coalesce(sender_id, -1) AS sender_id FROM all_sessions WHERE suffix_id IS NULL AND ended IS NOT NULL) s
JOIN holders h ON h.server_id = s.receiver_id
