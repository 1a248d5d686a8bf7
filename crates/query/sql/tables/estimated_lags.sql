-- One row for each delivery of a change that its origin did not log.
SELECT e.suffix, e.csn, e.origin, s.server, e.time - e.lag AS made, e.time, e.lag / 1e9 AS lag
FROM server_list s JOIN named_estimates e ON s.server_id = e.server_id
WHERE e.chosen
