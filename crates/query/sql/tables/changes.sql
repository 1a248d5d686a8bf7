-- One row for each change: when it was first and last seen. One that only one server logged has no lag.
SELECT c.suffix, c.csn, c.replica_id, ${shown_dn} AS dn, coalesce(s.server, c.origin) AS origin,
       c.first_seen, c.last_seen, CASE WHEN c.servers > 1 THEN c.global_lag / 1e9 END AS global_lag, c.servers
FROM server_list s RIGHT JOIN named_changes c ON s.server_id = c.origin_id
