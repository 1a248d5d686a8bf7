-- Each link's deliveries of a suffix in half seconds. Clocks, stalls and backlogs all read this in place of every delivery.
-- One number groups fastest.
WITH grouped AS (
    SELECT ((time / ${500ms} - ${base_time} / ${500ms}) * ${suffixes} + suffix_id) * (${servers} * ${servers}) + series AS key, count(*) AS deliveries,
           min(time) AS first_time, max(time) AS last_time, min(time - lag) AS first_sent,
           min(lag) AS least_lag, max(lag) AS greatest_lag, min(change) AS first_change
    FROM link_facts
    GROUP BY 1
)
SELECT CAST(key % (${servers} * ${servers}) AS INT) AS series, CAST(key / (${servers} * ${servers}) % ${suffixes} AS INT) AS suffix_id,
       first_time / ${500ms} AS beat, * EXCEPT (key)
FROM grouped
