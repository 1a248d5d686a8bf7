-- How each replica id's changes came to each server. `conn` is a connection older than the log, of which nothing names the sender.
SELECT server_id, suffix_id, replica_id, sender_id, CASE WHEN sender_id IS NULL AND peer IS NULL THEN conn END AS conn,
       CASE WHEN NOT internal THEN replicated END AS replicated, sender_id IS NULL AND peer IS NOT NULL AS from_stranger,
       sum(writes) AS writes, min(first_time) AS first_time, max(last_time) AS last_time, min(first_tick) AS first_tick,
       max(last_tick) AS last_tick
FROM placed_routes
WHERE suffix_id IS NOT NULL AND replica_id IS NOT NULL AND NOT no_request AND (replicated OR NOT failed)
GROUP BY 1, 2, 3, 4, 5, 6, 7
