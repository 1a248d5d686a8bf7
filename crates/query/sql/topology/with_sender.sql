-- Rows of routes or sessions with the sender behind them: NULL where nothing identifies it.
-- A session id and a Kerberos principal name the sender itself, so they outrank an address, which may be a proxy's.
-- A route has a row for each lease of its address, which holds from `since` to `until` by the receiver's clock.
SELECT r.*, s.server_id, p.since, p.until,
       nullif(coalesce(p.given_id, i.sender_id, k.sender_id, p.owner_id), s.server_id) AS sender_id
FROM host_owners k
RIGHT JOIN (
    sid_owners i
    RIGHT JOIN (
        peers p
        RIGHT JOIN (server_list s JOIN ${rows} r ON s.stored = r.server)
                ON p.receiver_id = s.server_id AND p.address = r.peer
               AND (p.since IS NULL OR CAST(r.last_time AS BIGINT) >= p.since)
               AND (p.until IS NULL OR CAST(r.first_time AS BIGINT) < p.until)
    ) ON i.sid = r.sid
) ON k.host = CASE WHEN contains(r.bind_dn, 'ldap/') THEN lower(split_part(split_part(r.bind_dn, 'ldap/', 2), '@', 1)) END
