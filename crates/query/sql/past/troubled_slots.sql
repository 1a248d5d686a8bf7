-- In each block, the slot of CSNs and that of time in which a server began to lack the changes of a replica id, and the next ones.
WITH beginnings AS (
    SELECT min(slot) AS slot, min(seen) / ${slot_time} AS time_slot
    FROM past_absences
    WHERE vital OR NOT only_on_origin
    GROUP BY slot / ${block_slots}, server_id, change % ${replicas}
)
SELECT DISTINCT * FROM (SELECT unnest([slot, slot + 1, time_slot, time_slot + 1]) AS slot FROM beginnings)
