-- Each arrival with all its details and its link lag.
SELECT a.*, l.lag AS link_lag
FROM link_facts l
RIGHT JOIN arrival_facts a ON l.change = a.change AND l.series % ${servers} = a.server_id
