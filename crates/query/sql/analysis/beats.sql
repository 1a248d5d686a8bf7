-- Each link's deliveries of a suffix in half seconds. Clocks, stalls and backlogs all read this in place of every delivery.
-- `last_start` is that of the latest session for which any of them waited. The sum `waited` lacks its last `SUM_BITS`.
-- The beats of a long past are cut at each `slot` too. One number groups fastest.
WITH grouped AS (
    SELECT ((time / ${BEAT} - ${base_time} / ${BEAT}) * ${suffixes} + suffix_id) * (${servers} * ${servers}) + series AS key,
           CASE WHEN ${by_slot} THEN (change / ${replicas} + ${base_tick}) / ${SLOT_TICKS} ELSE 0 END AS slot, count(*) AS deliveries,
           min(time) AS first_time, max(time) AS last_time, min(time - lag) AS first_sent, max(time - lag) AS last_sent,
           min(lag) AS least_lag, max(lag) AS greatest_lag, min(change) AS first_change,
           sum(waited >> ${SUM_BITS}) AS waited, sum(applied) AS applied, max(time - lag + nullif(greatest(waited, 0), 0)) AS last_start
    FROM (SELECT *, lag - queued - applied AS waited FROM link_facts)
    GROUP BY 1, 2
)
SELECT CAST(key % (${servers} * ${servers}) AS INT) AS series, CAST(key / (${servers} * ${servers}) % ${suffixes} AS INT) AS suffix_id,
       first_time / ${BEAT} AS beat, * EXCEPT (key)
FROM grouped
