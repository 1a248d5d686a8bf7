-- When CleanAllRUV removed a replica id, and with it its changes from the changelogs.
-- The message names no suffix, so it is of those in which the id has had no change since.
WITH messages AS (
    SELECT TRY_CAST(split_part(split_part(message, 'Successfully cleaned rid(', 2), ')', 1) AS INT) AS replica_id,
           max(CAST(time AS BIGINT)) AS time
    FROM events
    WHERE kind = 'cleanallruv'
    GROUP BY 1
)
SELECT r.suffix_id, r.replica_id, m.time
FROM messages m JOIN receipts r ON r.replica_id = m.replica_id
GROUP BY 1, 2, 3
HAVING coalesce(max(greatest(r.last_own, r.last_received)) <= m.time + ${CLOCK_MARGIN}, true)
