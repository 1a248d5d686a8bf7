-- One row for each replica id on each server: how it came there, and how far it has got.
SELECT suffix_id, replica_id, server_id,
       coalesce(bool_or(NOT replicated AND NOT internal), false) AS from_clients,
       coalesce(sum(writes) FILTER (WHERE replicated), 0) AS received,
       -- A JSON log shows an ignored echo just as it shows a delivery.
       coalesce(bool_or(replicated AND NOT json), false) AS surely_received,
       max(last_tick) AS last_tick,
       max(last_time) FILTER (WHERE replicated) AS last_received,
       first_value(sender_id ORDER BY last_time DESC, sender_id) FILTER (WHERE sender_id IS NOT NULL) AS sender_id
FROM route_facts
WHERE suffix_id >= 0 AND replica_id IS NOT NULL AND (NOT failed OR replicated)
GROUP BY suffix_id, replica_id, server_id
