-- The hops in the order of the CSV.
SELECT change, series, time, lag, dn FROM hop_facts ORDER BY change, time, lag DESC, series
