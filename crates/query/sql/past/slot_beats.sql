-- `beats` in each slot.
SELECT series, (change / ${replicas} + ${base_tick}) / ${slot_ticks} AS slot, time / ${500ms} AS beat,
       min(time) AS first_time, max(time) AS last_time, min(time - lag) AS first_sent,
       min(lag) AS least_lag, max(lag) AS greatest_lag, min(change) AS first_change
FROM link_facts
GROUP BY 1, 2, 3
UNION ALL
SELECT * FROM origin_beats
