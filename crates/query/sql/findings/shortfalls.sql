-- The gaps of each replica on each server, by reason. Counts of `chosen` ones go to the statistics, the rest to the findings.
-- Where the time range is open-ended, what is wrong from before it stands.
SELECT replica_no, server_id, status, reason,
       count(*) FILTER (WHERE chosen OR (status = 'missing' AND NOT in_range)) AS chosen,
       count(*) FILTER (WHERE from_client OR status = 'missing' OR reason = 'after_log') AS changes,
       min(change) AS first_change, min(made) AS first_made, max(made) AS last_made
FROM gap_facts
WHERE in_range OR (${open_ended} AND (status = 'missing' OR reason IN ('after_log', 'hole')))
GROUP BY replica_no, server_id, status, reason
