-- As `beats`, for the deliveries whose sender is not known. They bound the clocks all the same, as if their origin had sent them.
SELECT CAST(p.origin_id * ${servers} + a.server_id AS INT) AS series, (a.change / ${replicas} + ${base_tick}) / ${SLOT_TICKS} AS slot,
       a.time / ${BEAT} AS beat,
       min(a.time) AS first_time, max(a.time) AS last_time, min(a.time - a.wait) AS first_sent,
       min(a.wait) AS least_lag, max(a.wait) AS greatest_lag, min(a.change) AS first_change
FROM replicas p JOIN arrival_facts a ON p.replica_no = a.change % ${replicas}
WHERE a.sender_id IS NULL AND a.replicated AND a.wait IS NOT NULL AND p.origin_id <> a.server_id
GROUP BY 1, 2, 3
