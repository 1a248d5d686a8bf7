-- Each replica id and server to which its changes come only through other servers whose logs are given.
-- What all the origin's own receivers have passed over cannot reach such a server, however far behind that is.
SELECT p.replica_no, f.server_id
FROM replicas p
JOIN (SELECT DISTINCT suffix_id, server_id, sender_id FROM route_facts WHERE replicated IS NOT FALSE) f ON f.suffix_id = p.suffix_id
GROUP BY 1, 2
HAVING bool_and(coalesce(f.sender_id <> p.origin_id, false))
