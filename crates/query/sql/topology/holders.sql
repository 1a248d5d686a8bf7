-- The servers that hold each suffix, and when each last logged a change in it.
-- It `is_only` if the server has no other, analysed or not.
WITH evidence AS (
    SELECT suffix_id, server_id, last_time FROM route_facts
    WHERE (suffix_id IS NOT NULL OR NOT no_request) AND replica_id IS NOT NULL AND (replicated OR NOT (failed OR internal))
    UNION ALL
    SELECT suffix_id, origin_id, NULL FROM origins
    UNION ALL
    SELECT suffix_id, server_id, NULL FROM silent_holders
),
held AS (
    SELECT suffix_id, server_id, max(last_time) AS last_time, count(*) OVER (PARTITION BY server_id) = 1 AS is_only
    FROM evidence
    GROUP BY suffix_id, server_id
)
SELECT * FROM held WHERE suffix_id IS NOT NULL
