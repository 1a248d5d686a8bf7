-- When each server's copy of a suffix was last replaced by a total initialisation that completed. The log does
-- not name the suffix, so one counts for each suffix that went on arriving afterwards, or for the only one.
SELECT h.server_id, h.suffix_id, max(s.ended) AS time
FROM holders h
JOIN all_sessions s ON s.receiver_id = h.server_id
WHERE s.entries > 0 AND s.ended IS NOT NULL
  AND coalesce(s.suffix_id = h.suffix_id, h.is_only OR h.last_time > s.started)
GROUP BY h.server_id, h.suffix_id
