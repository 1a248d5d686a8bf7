-- The write that follows each absent ADD on its entry.
SELECT route, csn_tick, time, kind, err, entry
FROM (
    SELECT * FROM writes_after_absences
    UNION ALL
    SELECT a.server_id, NULL, NULL, NULL, NULL, NULL, a.entry, 3 * a.tick + 2
    FROM (SELECT DISTINCT server_id, entry FROM writes_after_absences) w
    JOIN absent_entries a ON w.server_id = a.server_id AND w.entry = a.entry
)
QUALIFY place % 3 < 2 AND lag(place) OVER (PARTITION BY server_id, entry ORDER BY place) % 3 = 2
