-- The chosen arrivals in the order of the CSV.
SELECT change, server_id, time, lag, duration, etime, dn FROM arrival_facts WHERE chosen ORDER BY change, server_id
