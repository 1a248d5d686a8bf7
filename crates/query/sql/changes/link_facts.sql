-- One row for each delivery whose arrival on its real sender is known.
SELECT r.change, r.time, CAST(r.sender_id * ${servers} + r.server_id AS INT) AS series,
       CAST(r.series / ${servers} AS INT) AS suffix_id, r.time - s.time AS lag, r.chosen
FROM arrival_facts s JOIN arrival_facts r ON s.slot = r.sender_slot
