-- Which server a receiver sees behind an address, in each of its leases: the one named with --address, or
-- else the only other server that takes connections on it. A loopback address can only be a server of the same host.
WITH owners AS (
    SELECT server_id, host_key, address, loopback, since, until, false AS given FROM leases
    UNION ALL
    SELECT g.server_id, NULL, g.address, false, t.since, t.until, true
    FROM given_addresses g LEFT JOIN leases t ON t.address = g.address
),
seen AS (
    SELECT r.server_id AS receiver_id, o.address, o.since, o.until, o.given,
           CASE WHEN o.server_id <> r.server_id AND (o.host_key = r.host_key OR NOT o.loopback) THEN o.server_id END AS server_id
    FROM server_list r CROSS JOIN owners o
)
SELECT receiver_id, address, since, until,
       min(server_id) FILTER (WHERE given) AS given_id,
       CASE WHEN min(server_id) = max(server_id) THEN min(server_id) END AS owner_id
FROM seen
GROUP BY receiver_id, address, since, until
