-- One row for each change: when it was first and last seen.
SELECT suffix, csn, replica_id, ${shown_dn} AS dn, origin, first_seen, last_seen, global_lag / 1e9 AS global_lag, servers
FROM named_changes
