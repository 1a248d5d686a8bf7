-- One row for each replica id on each server: how it came there, and how far it has got.
WITH routed AS (
    SELECT *, coalesce(NOT replicated AND NOT internal, false) AS own, coalesce(replicated, true) AND NOT failed AS applied
    FROM route_facts
    WHERE suffix_id IS NOT NULL AND replica_id IS NOT NULL AND (NOT failed OR replicated)
)
SELECT suffix_id, replica_id, server_id,
       bool_or(own) AS from_clients,
       coalesce(sum(writes) FILTER (WHERE own), 0) AS own_writes,
       min(first_tick) FILTER (WHERE own) AS first_own_tick, max(last_tick) FILTER (WHERE own) AS last_own_tick,
       min(first_time) FILTER (WHERE own) AS first_own, max(last_time) FILTER (WHERE own) AS last_own,
       coalesce(sum(writes) FILTER (WHERE replicated), 0) AS received,
       -- A JSON log shows an ignored echo just as it shows a delivery.
       coalesce(bool_or(replicated AND NOT json), false) AS surely_received,
       max(last_tick) AS last_tick,
       min(first_tick) FILTER (WHERE applied) AS first_received_tick, max(last_tick) FILTER (WHERE applied) AS received_tick,
       max(last_time) FILTER (WHERE replicated AND NOT failed) AS last_received,
       -- Several keep-alives have come, about an hour apart.
       coalesce(sum(writes) FILTER (WHERE keep_alive) >= ${FEWEST_KEEP_ALIVES}
                AND (max(last_time) FILTER (WHERE keep_alive) - min(first_time) FILTER (WHERE keep_alive))
                    / greatest(sum(writes) FILTER (WHERE keep_alive) - 1, 1)
                    BETWEEN ${KEEP_ALIVE_INTERVAL} - ${KEEP_ALIVE_JITTER} AND ${KEEP_ALIVE_INTERVAL} + ${KEEP_ALIVE_JITTER},
                    false) AS hourly,
       first_value(sender_id ORDER BY last_time DESC, sender_id) FILTER (WHERE sender_id IS NOT NULL) AS sender_id,
       first_value(peer ORDER BY last_time DESC, peer) FILTER (WHERE replicated AND sender_id IS NULL AND peer IS NOT NULL) AS stranger
FROM routed
GROUP BY suffix_id, replica_id, server_id
