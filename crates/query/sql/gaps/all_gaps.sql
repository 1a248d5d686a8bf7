-- Every gap, also those of the settled changes.
SELECT change, server_id, status, reason, age, chosen FROM gap_facts
UNION ALL
SELECT s.change, e.server_id, 'skipped', 'not_sent', e.last_time - (s.seen - o.ahead + e.ahead), s.chosen
FROM (clock_offsets o JOIN expectations e ON o.server_id = e.origin_id)
JOIN settled_changes s ON e.replica_no = s.change % ${replicas} AND e.server_id <> s.seen_on
