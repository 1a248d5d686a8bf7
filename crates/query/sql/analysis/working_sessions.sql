-- Completed sessions that carried changes, by link. One of an unknown sender stands for each origin, as in `origin_beats`.
SELECT CAST(coalesce(s.sender_id, o.origin_id) * ${servers} + s.receiver_id AS INT) AS series, s.started, s.ended - s.started AS duration
FROM origins o RIGHT JOIN all_sessions s ON o.suffix_id = CASE WHEN s.sender_id IS NULL THEN s.suffix_id END
WHERE s.changes > 0 AND s.ended IS NOT NULL AND coalesce(s.sender_id, o.origin_id) IS NOT NULL
