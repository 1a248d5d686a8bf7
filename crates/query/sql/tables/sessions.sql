-- One row for each replication session or attempt.
SELECT r.server AS receiver, f.server AS sender, s.started, s.ended, s.changes, s.entries, x.suffix,
       CASE WHEN ${show_places} THEN s.peer END AS peer, s.conn, CASE WHEN ${show_places} THEN s.file END AS file, s.line
FROM session_facts s
JOIN server_list r ON r.server_id = s.receiver_id
LEFT JOIN server_list f ON f.server_id = s.sender_id
LEFT JOIN suffix_list x ON x.suffix_id = s.suffix_id
