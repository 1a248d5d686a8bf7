-- Modifications that rightly never left their origin.
SELECT seen_on AS origin_id, count(DISTINCT change) AS changes, min(change) AS first_change, min(seen) AS first_time, max(seen) AS last_time
FROM (
    SELECT change, seen, seen_on FROM gap_facts WHERE reason = 'not_sent' AND in_range
    UNION ALL
    SELECT change, seen, seen_on FROM settled_changes WHERE in_range
)
GROUP BY seen_on
