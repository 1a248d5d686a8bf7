-- The links into a server whose newest changes are absent and may all have been rightly held back. None was if a
-- required one is overdue among them, or if the hourly keep-alives have stopped too. The opposite link is `halted` if it
-- has empty sessions in place of required changes. Different generation IDs halt both directions so.
-- A link is `after_stranger` if a sender that is not identified may have been its own, on a connection older than the log.
WITH trailing AS (
    SELECT suffix_id, server_id, min(made) AS since, bool_and(required) AS only_required,
           min(made) FILTER (WHERE (required AND overdue AND restart IS NULL) OR outlasts_keep_alives) AS broken
    FROM placed_gaps
    WHERE verdict IS NULL AND settled IS NULL AND NOT overtaken
    GROUP BY 1, 2
),
halted AS (
    SELECT t.suffix_id, s.sender_id, s.receiver_id
    FROM trailing t
    JOIN all_sessions s ON s.receiver_id = t.server_id AND coalesce(s.suffix_id, t.suffix_id) = t.suffix_id AND s.started > t.broken
    WHERE s.ended IS NOT NULL AND s.changes = 0
    GROUP BY 1, 2, 3
    HAVING count(*) >= ${HALTED_SESSIONS}
)
SELECT CAST(row_number() OVER (ORDER BY f.suffix_id, f.receiver_id, f.sender_id) AS BIGINT) AS link,
       f.suffix_id, f.sender_id, f.receiver_id, t.since, s.last_failure, s.is_only, r.latest - coalesce(o.latest, 0) AS ahead,
       h.suffix_id IS NOT NULL AS opposite_halted, c.last_time + r.latest - o.latest AS logged_until,
       f.sender_id >= 0 AND min(f.sender_id) OVER (PARTITION BY f.suffix_id, f.receiver_id) = -1 AS after_stranger
FROM trailing t
JOIN feeders f ON f.suffix_id = t.suffix_id AND f.receiver_id = t.server_id
JOIN standings s ON s.suffix_id = t.suffix_id AND s.server_id = t.server_id
JOIN clock_offsets r ON r.server_id = f.receiver_id
LEFT JOIN clock_offsets o ON o.server_id = f.sender_id
LEFT JOIN coverage c ON c.server_id = f.sender_id
LEFT JOIN halted h ON h.suffix_id = f.suffix_id AND h.sender_id = f.receiver_id AND h.receiver_id = f.sender_id
WHERE t.broken IS NULL AND NOT t.only_required
