-- One row for each change that a server should have and did not log. A missing one stands, however old it is.
SELECT g.suffix, g.csn, s.server, g.status, g.age / 1e9 AS age, g.reason
FROM server_list s JOIN named_gaps g ON s.server_id = g.server_id
WHERE g.chosen OR (${open_ended} AND g.status = 'missing')
