-- One row for each delivery whose arrival on its real sender is known.
SELECT r.change, r.time, CAST(r.sender_id * ${servers} + r.server_id AS INT) AS series,
       CAST(r.series / ${servers} AS INT) AS suffix_id, r.time - s.time AS lag, r.chosen
FROM (SELECT * FROM arrival_facts WHERE server_id IN (SELECT sender_id FROM route_keys)) s
JOIN arrival_facts r ON s.change * ${servers} + s.server_id = r.change * ${servers} + r.sender_id
