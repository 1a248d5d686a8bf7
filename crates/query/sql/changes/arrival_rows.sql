-- The chosen arrivals in the order of the CSV: by change and server, as one number sorts fastest.
SELECT change, server_id, time, lag, duration, etime, dn
FROM arrival_facts
WHERE chosen
ORDER BY change * ${servers} + server_id
