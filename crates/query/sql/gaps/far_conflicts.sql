-- One row: the oldest change that can conflict with one far from it, since an origin ran for long without it. That origin
-- still lacks it, or got it only after some change was made that is absent or failed, and that a conflict may thus excuse.
-- In summing up a long past any such change counts, since two ADDs that conflict leave nothing absent or failed.
-- Long is half of `CONFLICT_REACH`, which leaves the rest for wrong clocks.
WITH origins_logs AS (
    SELECT p.replica_no, s.server_id, greatest(c.first_time, s.initialised) AS since, c.last_time - ${CONFLICT_REACH} / 2 AS until
    FROM (SELECT DISTINCT suffix_id, server_id FROM supplier_routes) r
    JOIN standings s ON s.suffix_id = r.suffix_id AND s.server_id = r.server_id
    JOIN coverage c ON c.server_id = r.server_id
    JOIN replicas p ON p.suffix_id = r.suffix_id
),
wanting AS (
    SELECT max(change) AS last_change, min(seen) - ${CONFLICT_REACH} / 2 AS first_seen
    FROM (SELECT change, seen FROM absences WHERE required AND owed IS NOT TRUE
          UNION ALL SELECT change, time FROM odd_arrivals WHERE failed)
    GROUP BY change / (${replicas} * ${CONFLICT_TICKS})
    UNION ALL
    SELECT max(first_change), min(last_time) FROM csn_spans WHERE ${by_slot}
),
awaited AS (
    SELECT a.change
    FROM origins_logs o
    JOIN absences a ON o.server_id = a.server_id AND o.replica_no = a.change % ${replicas} AND a.required
                   AND a.owed IS NOT TRUE AND a.seen BETWEEN o.since AND o.until
    UNION ALL
    SELECT s.first_change
    FROM wanting w
    RIGHT SEMI JOIN (
        origins_logs o JOIN csn_spans s ON o.server_id = s.server_id AND o.replica_no = s.replica_no AND s.longest >= ${CONFLICT_REACH} / 2
    ) ON w.last_change >= s.first_change AND w.first_seen <= s.last_time
)
SELECT min(change) / ${replicas} + ${base_tick} AS first_tick FROM awaited
