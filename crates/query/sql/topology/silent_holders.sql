-- A server that logged no change still holds a suffix if it was initialised by a server that has
-- no other. A server that completed later sessions may have CSN logging off, and proves nothing.
SELECT min(r.suffix_id) AS suffix_id, s.server_id
FROM silent_sessions_with_sender s
JOIN route_facts r ON r.server_id = s.sender_id AND r.replica_id IS NOT NULL AND NOT r.internal
LEFT ANTI JOIN sessions later
       ON later.server = s.server AND later.entries = 0 AND CAST(later.ended AS BIGINT) > CAST(s.ended AS BIGINT) + ${INITIALISATION_TAIL}
GROUP BY s.server_id
HAVING min(r.suffix_id) = max(r.suffix_id) AND count(r.suffix_id) = count(*)
