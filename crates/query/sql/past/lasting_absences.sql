-- The past's absences, less the modifications that have since turned out to be unsent.
SELECT a.*
FROM (SELECT DISTINCT change FROM refusable_changes) f
RIGHT JOIN (common_changes m RIGHT JOIN past_absences a ON m.replica_no = a.change % ${replicas}) ON f.change = a.change
WHERE (a.only_on_origin AND NOT a.required AND a.seen_on = m.origin_id AND a.change < m.change AND f.change IS NULL) IS NOT TRUE
