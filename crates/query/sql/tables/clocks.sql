-- One row for each server: how far its clock is ahead of the reference server's.
SELECT s.server, CASE WHEN o.basis <> 'no_link' THEN o.ahead / 1e9 END AS offset_seconds, o.basis, o.steady
FROM server_list s JOIN clock_offsets o ON o.server_id = s.server_id
