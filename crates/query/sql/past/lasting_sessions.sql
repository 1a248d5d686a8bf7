-- The past's sessions. Of a block that is over, each link keeps every initialisation, the troubled slots, and of each kind of
-- session its first slot and its last. One is `followed` too if the next of its link is left out.
WITH linked AS (
    SELECT *, coalesce(sender_id, -1) AS sender, coalesce(suffix_id, -1) AS suffix, slot / ${BLOCK_SLOTS} AS block,
           2 * CAST(changes > 0 AS INT) + CAST(ended IS NULL AS INT) AS kind
    FROM past_sessions
),
ends AS (SELECT receiver_id, sender, suffix, block, kind, min(slot) AS first_slot, max(started) AS last FROM linked GROUP BY 1, 2, 3, 4, 5),
judged AS (
    SELECT s.*, s.slot >= ${open_sessions} OR s.entries > 0 OR s.slot = e.first_slot OR s.started = e.last OR t.slot IS NOT NULL AS is_kept
    FROM ends e
    JOIN (troubled_slots t RIGHT JOIN linked s ON t.slot = s.slot)
      ON e.receiver_id = s.receiver_id AND e.sender = s.sender AND e.suffix = s.suffix AND e.block = s.block AND e.kind = s.kind
),
marked AS (SELECT *, lead(is_kept) OVER (PARTITION BY receiver_id, sender, suffix ORDER BY started, line) AS is_next_kept FROM judged)
SELECT receiver_id, sender_id, suffix_id, started, ended, abandoned, changes, entries, file, line, slot,
       followed OR is_next_kept IS FALSE AS followed
FROM marked
WHERE is_kept
