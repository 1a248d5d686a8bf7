-- The hops in the order of the CSV: by change, and by the server that they lead to.
SELECT h.change, h.series, h.time, h.lag, a.dn
FROM hop_facts h
JOIN arrival_facts a ON h.change * ${servers} + h.series % ${servers} = a.change * ${servers} + a.server_id
ORDER BY h.change * ${servers} + h.series % ${servers}
