-- The changes that a server is shown to have although no RESULT says so: it logged the request, or a later write found the added entry.
-- A request stands for one change. At the end of a log it must be over, and not among writes that the server refuses.
WITH requests AS (
    SELECT server_id, entry, operation, count(*) AS requests, max(time) FILTER (WHERE is_over) AS last_time
    FROM unanswered_requests GROUP BY 1, 2, 3
)
SELECT p.change, p.server_id
FROM requests r JOIN possible_losses p ON p.server_id = r.server_id AND p.entry = r.entry AND p.kind = coalesce(r.operation, p.kind)
WHERE p.skipped OR (p.made <= r.last_time + ${CLOCK_MARGIN} AND (p.overtaken OR coalesce(p.last_failure < p.made, true)))
QUALIFY row_number() OVER (PARTITION BY r.server_id, r.entry, r.operation, p.overtaken ORDER BY p.change) <= r.requests
UNION
SELECT change, server_id
FROM (
    SELECT server_id, entry, CAST(NULL AS BIGINT) AS change, place FROM writes_after_losses
    UNION ALL
    SELECT p.server_id, p.entry, p.change, 3 * p.tick + 2
    FROM (SELECT DISTINCT server_id, entry FROM writes_after_losses) w
    JOIN possible_losses p ON w.server_id = p.server_id AND w.entry = p.entry
    WHERE p.kind = 'ADD' AND p.skipped
)
QUALIFY change IS NOT NULL
    AND min(CASE WHEN change IS NULL THEN place END) OVER (PARTITION BY server_id, entry ORDER BY place DESC
                                                           ROWS UNBOUNDED PRECEDING) % 3 = 0
