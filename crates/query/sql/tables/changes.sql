-- One row for each change: when it was first and last seen.
SELECT c.suffix, c.csn, c.replica_id, ${shown_dn} AS dn, coalesce(s.server, c.origin) AS origin,
       c.first_seen, c.last_seen, c.global_lag / 1e9 AS global_lag, c.servers
FROM server_list s RIGHT JOIN named_changes c ON s.server_id = c.origin_id
