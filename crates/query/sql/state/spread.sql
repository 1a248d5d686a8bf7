-- One row: whether any change was seen on two servers.
SELECT coalesce(max(servers) > 1, false) AS seen_twice FROM change_facts
