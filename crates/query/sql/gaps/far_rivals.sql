-- One row: the oldest change whose rival can be far from it, since an origin was long without it. That origin
-- still lacks it, or got it only after some change was made that is absent or failed, and that a rival may thus excuse.
-- Half of `rival_ticks` is left for wrong clocks.
WITH origins_logs AS (SELECT c.server_id, c.first_time FROM coverage c LEFT SEMI JOIN rival_routes r ON r.server_id = c.server_id),
wanting AS (
    SELECT max(change) AS last_change, min(seen) - (${rival_ticks} >> 17) * ${1s} AS first_seen
    FROM (SELECT change, seen FROM absences WHERE vital UNION ALL SELECT change, time FROM odd_arrivals WHERE failed)
    GROUP BY change / (${replicas} * ${rival_ticks})
),
awaited AS (
    SELECT a.change FROM origins_logs o JOIN absences a ON o.server_id = a.server_id AND a.vital AND a.seen > o.first_time
    UNION ALL
    SELECT s.first_change
    FROM wanting w
    RIGHT SEMI JOIN (origins_logs o JOIN csn_spans s ON o.server_id = s.server_id AND s.longest >= (${rival_ticks} >> 17) * ${1s})
                 ON w.last_change >= s.first_change AND w.first_seen <= s.last_time
)
SELECT min(change) / ${replicas} + ${base_tick} AS first_tick FROM awaited
