-- One row for each replication session or attempt.
SELECT r.server AS receiver, f.server AS sender, s.started, s.ended, s.changes, s.entries, x.suffix,
       CASE WHEN ${show_places} THEN s.peer END AS peer, s.conn, CASE WHEN ${show_places} THEN s.file END AS file, s.line
FROM suffix_list x
RIGHT JOIN (
    server_list f RIGHT JOIN (server_list r JOIN placed_sessions s ON r.server_id = s.receiver_id) ON f.server_id = s.sender_id
) ON x.suffix_id = s.suffix_id
