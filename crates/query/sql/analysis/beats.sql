-- Each link's deliveries of a suffix in half seconds. Clocks, stalls and backlogs all read this in place of every delivery.
SELECT series, suffix_id, time / ${500ms} AS beat, count(*) AS deliveries,
       min(time) AS first_time, max(time) AS last_time, min(time - lag) AS first_sent,
       min(lag) AS least_lag, max(lag) AS greatest_lag, min(change) AS first_change
FROM link_facts
GROUP BY 1, 2, 3
