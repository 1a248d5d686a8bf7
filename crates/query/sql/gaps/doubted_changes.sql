-- The unsent modifications that some server's log may not cover, or that it may have refused or left unanswered.
-- They are judged for each server, as any absence is. Times are by the origin's clock, and the margins are wider than those that decide.
WITH receivers AS (
    SELECT e.*, o.ahead - e.ahead AS to_origin, o.doubt + e.doubt AS doubts, y.server_id IS NOT NULL AS is_relayed
    FROM clock_offsets o JOIN expectations e ON o.server_id = e.origin_id AND e.server_id <> e.origin_id
    LEFT JOIN relayed y ON y.replica_no = e.replica_no AND y.server_id = e.server_id
),
covered AS (
    SELECT replica_no, max(greatest(first_time, initialised, imported) + doubts + to_origin) AS since, bool_or(is_excerpt) AS is_excerpt,
           -- A retired server may not have come so far.
           min(coalesce(last_received_change, 0)) FILTER (WHERE NOT is_relayed) AS reached
    FROM receivers
    GROUP BY replica_no
),
incidents AS (
    SELECT server_id, from_time - ${LOG_BUFFER} AS since, to_time AS until FROM breaks WHERE kind <> 'pause'
    UNION ALL
    SELECT server_id, time - 2 * ${UNANSWERED_REACH}, time + 2 * ${UNANSWERED_REACH} FROM unanswered_requests
),
unclear AS (
    SELECT DISTINCT replica_no, slot
    FROM (
        SELECT r.replica_no, unnest(range((i.since - r.doubts + r.to_origin) / ${SLOT_TIME},
                                          (i.until + r.doubts + r.to_origin) / ${SLOT_TIME} + 1)) AS slot
        FROM receivers r JOIN incidents i ON r.server_id = i.server_id
    )
)
SELECT u.*
FROM (SELECT DISTINCT change FROM refusable_changes) f
RIGHT JOIN (
    unclear x
    RIGHT JOIN (covered c JOIN unsent_changes u ON c.replica_no = u.change % ${replicas})
            ON x.replica_no = c.replica_no AND x.slot = u.seen / ${SLOT_TIME}
) ON f.change = u.change
WHERE u.seen <= c.since OR u.change >= c.reached OR c.is_excerpt OR x.slot IS NOT NULL OR f.change IS NOT NULL
