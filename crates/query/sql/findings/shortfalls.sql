-- The gaps of each replica on each server, by reason. Counts of `chosen` ones go to the statistics, the rest to the findings.
-- Where the time range is open-ended, what is wrong from before it stands.
-- `entry` and `operation` are those of the first vital change among them that was overtaken.
SELECT replica_no, server_id, status, reason,
       count(*) FILTER (WHERE chosen OR (status = 'missing' AND NOT in_range)) AS chosen,
       count(*) FILTER (WHERE from_client OR status = 'missing' OR reason IN ('after_log', 'unproven')) AS changes,
       min(change) AS first_change, min(made) AS first_made, max(made) AS last_made,
       coalesce(bool_and(modifies), false) AS only_modifications, coalesce(bool_or(overtaken), false) AS overtaken,
       first_value(entry ORDER BY change) FILTER (WHERE entry IS NOT NULL) AS entry, first_value(kind ORDER BY change) FILTER (WHERE entry IS NOT NULL) AS operation
FROM (
    SELECT g.*, p.entry, p.kind
    FROM (SELECT change, server_id, min(entry) AS entry, min(kind) AS kind FROM possible_losses WHERE skipped GROUP BY 1, 2) p
    RIGHT JOIN gap_facts g ON p.change = g.change AND p.server_id = g.server_id
)
WHERE in_range OR (${open_ended} AND (status = 'missing' OR reason IN ('after_log', 'hole', 'unproven')))
GROUP BY replica_no, server_id, status, reason
