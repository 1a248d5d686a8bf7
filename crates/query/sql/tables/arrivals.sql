-- One row for each arrival.
SELECT s.server, a.suffix, a.csn, a.time, ${shown_dn} AS dn, a.kind, a.duration / 1e9 AS duration, a.etime / 1e9 AS etime,
       a.err, a.replicated, f.server AS sender, a.estimated, CASE WHEN ${show_places} THEN a.file END AS file, a.line
FROM server_list f
RIGHT JOIN (server_list s JOIN named_arrivals a ON s.server_id = a.server_id) ON f.server_id = a.sender_id
