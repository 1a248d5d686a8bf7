-- Each link's deliveries of a suffix in half seconds. Clocks, stalls and backlogs all read this in place of every delivery.
-- `last_start` is that of the latest session for which any of them waited. The sum `waited` is in units of 1,024 ns, since it could overflow.
-- One number groups fastest.
WITH grouped AS (
    SELECT ((time / ${500ms} - ${base_time} / ${500ms}) * ${suffixes} + suffix_id) * (${servers} * ${servers}) + series AS key, count(*) AS deliveries,
           min(time) AS first_time, max(time) AS last_time, min(time - lag) AS first_sent, max(time - lag) AS last_sent,
           min(lag) AS least_lag, max(lag) AS greatest_lag, min(change) AS first_change,
           sum(waited >> 10) AS waited, sum(applied) AS applied, max(time - lag + nullif(greatest(waited, 0), 0)) AS last_start
    FROM (SELECT *, lag - queued - applied AS waited FROM link_facts)
    GROUP BY 1
)
SELECT CAST(key % (${servers} * ${servers}) AS INT) AS series, CAST(key / (${servers} * ${servers}) % ${suffixes} AS INT) AS suffix_id,
       first_time / ${500ms} AS beat, * EXCEPT (key)
FROM grouped
