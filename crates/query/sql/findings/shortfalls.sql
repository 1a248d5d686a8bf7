-- The gaps of each replica on each server, by reason. Counts of `chosen` ones go to the statistics, the rest to the findings.
SELECT replica_no, server_id, status, reason,
       count(*) FILTER (WHERE chosen) AS chosen,
       count(*) FILTER (WHERE from_client OR status = 'missing') AS changes,
       min(change) AS first_change, min(made) AS first_made, max(made) AS last_made
FROM gap_facts
WHERE in_range
GROUP BY replica_no, server_id, status, reason
