-- Each replica's arrivals on each server in 16 seconds of CSNs. `behind` is the least by which one
-- came after the time that its CSN spells, and `longest` the most by which one came after its origin's line.
SELECT change % ${replicas} AS replica_no, server_id, (change / ${replicas} + ${base_tick}) >> 20 AS span,
       min(time - ((change / ${replicas} + ${base_tick}) >> 16) * ${1s}) AS behind,
       max(wait) AS longest, bool_or(chosen) AS chosen, max(time) AS last_time, min(change) AS first_change
FROM arrival_facts
GROUP BY 1, 2, 3
