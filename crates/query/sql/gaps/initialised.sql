-- When each server's copy of a suffix was last replaced: by a total initialisation that completed, or by an import while it was down.
-- The logs do not name the suffix, so one counts for each suffix that went on arriving afterwards; an initialisation also for the only one.
WITH replaced AS (
    SELECT receiver_id AS server_id, suffix_id, started, ended, true AS online FROM all_sessions WHERE entries > 0 AND ended IS NOT NULL
    UNION ALL
    SELECT b.server_id, NULL, b.to_time, CAST(e.time AS BIGINT), false
    FROM breaks b
    JOIN (server_list s JOIN events e ON s.stored = e.server AND e.kind = 'imported')
      ON b.server_id = s.server_id AND CAST(e.time AS BIGINT) BETWEEN b.from_time AND b.to_time
    WHERE b.kind IN ('restart', 'hole')
)
SELECT h.server_id, h.suffix_id, max(r.ended) FILTER (WHERE NOT r.online) AS imported,
       max(r.ended) FILTER (WHERE coalesce(r.suffix_id = h.suffix_id, (r.online AND h.is_only) OR h.last_time > r.started)) AS time
FROM holders h JOIN replaced r ON r.server_id = h.server_id
GROUP BY h.server_id, h.suffix_id
