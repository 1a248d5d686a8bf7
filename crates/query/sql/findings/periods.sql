-- Each link's deliveries of a suffix in five seconds, with lags freed of the clocks' offset,
-- and the delivery before. A silence of ten seconds always falls between two periods.
WITH grouped AS (
    SELECT series, suffix_id, beat / ${PERIOD_BEATS} AS period, sum(deliveries) AS deliveries,
           min(first_time) AS first_time, max(last_time) AS last_time, min(first_sent) AS first_sent,
           min(least_lag) AS least_lag, max(greatest_lag) AS greatest_lag, min(first_change) AS first_change
    FROM beats
    GROUP BY 1, 2, 3
),
corrected AS (
    SELECT g.*, CASE WHEN g.first_time BETWEEN c.unsteady_from AND c.unsteady_to THEN c.highest ELSE c.usual END AS ahead
    FROM link_clocks c JOIN grouped g ON c.series = g.series
)
SELECT series, suffix_id, deliveries, first_time, last_time, first_change,
       first_sent + ahead AS first_sent, least_lag - ahead AS least_lag, greatest_lag - ahead AS greatest_lag,
       lag(last_time) OVER in_order AS previous_time,
       lag(least_lag - ahead) OVER in_order AS previous_least_lag
FROM corrected
WINDOW in_order AS (PARTITION BY series, suffix_id ORDER BY period)
