-- When a server left a suffix: its replica was deleted, and no sender has tried it since, or its replica id was cleaned after that.
-- One whose senders still try has lost its replica by mistake.
WITH deletions AS (
    SELECT s.server_id, x.suffix_id, CAST(g.time AS BIGINT) AS time
    FROM suffix_list x JOIN (server_list s JOIN signs g ON s.stored = g.server) ON x.replica_entry = g.dn
    WHERE g.kind = 'replica_deleted'
    UNION ALL
    SELECT server_id, suffix_id, pruned_deletion FROM decisions WHERE pruned_deletion IS NOT NULL
),
deleted AS (
    SELECT d.server_id, s.stored, d.suffix_id, max(d.time) AS time
    FROM deletions d JOIN server_list s ON s.server_id = d.server_id GROUP BY 1, 2, 3
),
tried AS (
    SELECT d.server_id, d.suffix_id, max(CAST(s.started AS BIGINT)) AS time
    FROM (SELECT DISTINCT route, suffix_id FROM route_facts) r
    RIGHT JOIN (deleted d JOIN sessions s ON d.stored = s.server AND CAST(s.started AS BIGINT) > d.time) ON r.route = s.route
    WHERE coalesce(r.suffix_id = d.suffix_id, true)
    GROUP BY 1, 2
),
cleaned AS (
    SELECT o.origin_id AS server_id, o.suffix_id, max(c.time) AS time
    FROM origins o JOIN cleaned_ids c ON c.suffix_id = o.suffix_id AND c.replica_id = o.replica_id
    GROUP BY 1, 2
)
SELECT d.server_id, d.suffix_id, d.time
FROM deleted d
LEFT JOIN tried t ON t.server_id = d.server_id AND t.suffix_id = d.suffix_id
LEFT JOIN cleaned c ON c.server_id = d.server_id AND c.suffix_id = d.suffix_id
WHERE t.time IS NULL OR c.time > t.time
