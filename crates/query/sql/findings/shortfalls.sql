-- The gaps of each replica on each server, by reason. All count as `gaps`, and those that a finding tells of as `changes`.
-- Where the time range is open-ended, what is wrong from before it stands.
-- `entry` and `operation` are those of the first required change among them that was overtaken.
WITH gaps AS (
    SELECT g.replica_no, g.server_id, g.status, g.reason,
           CAST(g.in_range OR g.status = 'missing' AS BIGINT) AS gaps,
           CAST(g.from_client OR g.status = 'missing' OR g.reason IN ('after_log', 'unproven') AS BIGINT) AS changes,
           g.change, g.made AS first_made, g.made AS last_made, g.modifies, g.overtaken, p.entry, p.kind
    FROM (SELECT change, server_id, min(entry) AS entry, min(kind) AS kind FROM possible_losses WHERE skipped GROUP BY 1, 2) p
    RIGHT JOIN gap_facts g ON p.change = g.change AND p.server_id = g.server_id
    WHERE g.in_range OR (${open_ended} AND (g.status = 'missing' OR g.reason IN ('after_log', 'hole', 'unproven')))
    UNION ALL
    SELECT e.replica_no, e.server_id, 'skipped', 'not_sent', s.changes AS gaps, s.changes,
           s.change, s.first_seen - o.ahead + e.ahead, s.last_seen - o.ahead + e.ahead, true, true, NULL, NULL
    FROM (clock_offsets o JOIN expectations e ON o.server_id = e.origin_id AND e.server_id <> e.origin_id)
    JOIN (
        SELECT change % ${replicas} AS replica_no, count(*) AS changes,
               min(change) AS change, min(seen) AS first_seen, max(seen) AS last_seen
        FROM settled_changes
        WHERE in_range
        GROUP BY 1
    ) s ON e.replica_no = s.replica_no
)
SELECT replica_no, server_id, status, reason, coalesce(sum(gaps), 0) AS gaps, coalesce(sum(changes), 0) AS changes,
       min(change) AS first_change, min(first_made) AS first_made, max(last_made) AS last_made,
       coalesce(bool_and(modifies), false) AS only_modifications, coalesce(bool_or(overtaken), false) AS overtaken,
       first_value(entry ORDER BY change) FILTER (WHERE entry IS NOT NULL) AS entry,
       first_value(kind ORDER BY change) FILTER (WHERE entry IS NOT NULL) AS operation
FROM gaps
GROUP BY replica_no, server_id, status, reason
