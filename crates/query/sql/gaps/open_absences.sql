-- The absences that have to be judged.
SELECT change, server_id, seen, seen_on, on_origin, only_on_origin, in_range, chosen, required, owed, passed_on FROM absences
UNION ALL
SELECT d.change, e.server_id, d.seen, d.seen_on, true, true, d.in_range, d.chosen, false, false, false
FROM expectations e JOIN doubted_changes d ON e.replica_no = d.change % ${replicas} AND e.server_id <> d.seen_on
