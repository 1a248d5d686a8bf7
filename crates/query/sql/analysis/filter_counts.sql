-- How many changes are left after each filter in turn.
SELECT count(*) FILTER (WHERE in_range) AS in_range,
       count(*) FILTER (WHERE in_range AND slow_enough) AS slow_enough,
       count(*) FILTER (WHERE in_range AND slow_enough AND (${lag_lowest} IS NULL OR global_lag > ${lag_lowest})) AS late_enough,
       max(global_lag) FILTER (WHERE in_range AND slow_enough) AS worst_lag
FROM change_facts
