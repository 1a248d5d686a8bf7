-- Servers whose logs have most of their RESULT lines without the requests, as `grep csn=` leaves them.
SELECT server_id, sum(writes) FILTER (WHERE no_request) AS results
FROM route_facts
WHERE replica_id IS NOT NULL
GROUP BY server_id
HAVING 2 * sum(writes) FILTER (WHERE no_request) > sum(writes)
