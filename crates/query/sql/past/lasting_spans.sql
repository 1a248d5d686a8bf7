-- The past's spans. Of a block that is over, each replica keeps on each server those of its first slot and of the troubled ones,
-- its last, and those in which a change took long.
WITH blocks AS (
    SELECT replica_no, server_id, slot / ${BLOCK_SLOTS} AS block, min(slot) AS first_slot, max(span) AS last_span
    FROM past_spans
    GROUP BY 1, 2, 3
)
SELECT s.*
FROM blocks b
JOIN (troubled_slots t RIGHT JOIN past_spans s ON t.slot = s.slot)
  ON b.replica_no = s.replica_no AND b.server_id = s.server_id AND b.block = s.slot / ${BLOCK_SLOTS}
WHERE s.slot >= ${open_changes} OR s.slot = b.first_slot OR s.span = b.last_span OR t.slot IS NOT NULL OR s.is_long
