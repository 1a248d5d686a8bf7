-- Which server a receiver sees behind an address: the one named with --address, or else the only
-- other server that takes connections on it. A loopback address can only be a server of the same host.
WITH owners AS (
    SELECT s.server_id, s.host_key, a.address, false AS given
    FROM addresses a JOIN server_list s ON s.stored = a.server
    UNION ALL
    SELECT server_id, NULL, address, true FROM given_addresses
)
SELECT r.server_id AS receiver_id,
       o.address,
       min(o.server_id) FILTER (WHERE o.given) AS given_id,
       CASE WHEN min(o.server_id) = max(o.server_id) THEN min(o.server_id) END AS owner_id
FROM server_list r
JOIN owners o ON o.server_id <> r.server_id
WHERE o.given OR o.host_key = r.host_key OR NOT (o.address LIKE '127.%' OR o.address IN ('::1', 'local'))
GROUP BY r.server_id, o.address
