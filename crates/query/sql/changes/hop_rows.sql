-- The hops in the order of the CSV.
SELECT h.change, h.series, h.time, h.lag, a.dn
FROM arrival_facts a
JOIN hop_facts h ON a.change * ${servers} + a.server_id = h.change * ${servers} + h.series % ${servers}
ORDER BY h.change, h.time, h.lag DESC, h.series
