-- The past's beats. Of a block that is over, each link keeps those of its first slot, and of the troubled ones.
SELECT b.*
FROM (SELECT series, min(slot) AS slot FROM past_beats GROUP BY series, slot / ${BLOCK_SLOTS}) f
RIGHT JOIN (troubled_slots t RIGHT JOIN past_beats b ON t.slot = b.slot) ON f.series = b.series AND f.slot = b.slot
WHERE b.slot >= ${open_changes} OR f.slot IS NOT NULL OR t.slot IS NOT NULL
