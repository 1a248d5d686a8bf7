-- The servers that hold each suffix, and when each last logged a change in it. A dse.ldif counts once its server
-- has logged some CSN, since it may log none. It `is_only` if the server has no other with changes, analysed or not.
WITH evidence AS (
    SELECT suffix_id, server_id, last_time, 1 AS is_logged FROM route_facts
    WHERE (suffix_id IS NOT NULL OR NOT no_request) AND replica_id IS NOT NULL AND (replicated OR NOT (failed OR internal))
    UNION ALL
    SELECT suffix_id, origin_id, NULL, 1 FROM origins
    UNION ALL
    SELECT suffix_id, server_id, NULL, 1 FROM silent_holders
    UNION ALL
    SELECT d.suffix_id, d.server_id, d.pruned_change, 0
    FROM silent_servers q RIGHT JOIN decisions d ON q.server_id = d.server_id
    WHERE d.pruned_change IS NOT NULL OR (d.declared AND q.server_id IS NULL)
),
held AS (
    SELECT suffix_id, server_id, max(last_time) AS last_time, max(max(is_logged)) OVER (PARTITION BY suffix_id) AS has_changes
    FROM evidence
    GROUP BY suffix_id, server_id
)
SELECT *
FROM (SELECT suffix_id, server_id, last_time, has_changes = 1 AND sum(has_changes) OVER (PARTITION BY server_id) = 1 AS is_only FROM held)
WHERE suffix_id IS NOT NULL
