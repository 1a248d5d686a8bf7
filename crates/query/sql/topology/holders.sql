-- The servers that hold each suffix, and when each last logged a change in it.
WITH evidence AS (
    SELECT suffix_id, server_id, last_time FROM route_facts
    WHERE suffix_id >= 0 AND replica_id IS NOT NULL AND (replicated OR NOT (failed OR internal))
    UNION ALL
    SELECT suffix_id, origin_id, NULL FROM origins
    UNION ALL
    SELECT suffix_id, server_id, NULL FROM silent_holders
)
SELECT suffix_id, server_id, max(last_time) AS last_time
FROM evidence
GROUP BY suffix_id, server_id
