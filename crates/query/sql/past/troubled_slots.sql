-- In each block, the slot of CSNs and that of time in which a server began to lack the changes of a replica id, and the next ones.
WITH beginnings AS (
    SELECT min(slot) AS slot, min(seen) / ${SLOT_TIME} AS time_slot
    FROM past_absences
    WHERE required OR NOT only_on_origin
    GROUP BY slot / ${BLOCK_SLOTS}, server_id, change % ${replicas}
)
SELECT DISTINCT * FROM (SELECT unnest([slot, slot + 1, time_slot, time_slot + 1]) AS slot FROM beginnings)
