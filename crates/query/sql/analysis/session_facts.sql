-- Replication sessions and attempts with their sender, and their suffix where a write on the connection tells it.
SELECT s.server_id AS receiver_id, s.sender_id, s.peer, s.conn, r.suffix_id,
       CAST(s.started AS BIGINT) - s.shift AS started,
       CAST(s.ended AS BIGINT) - s.shift AS ended,
       CAST(s.abandoned AS BIGINT) - s.shift AS abandoned,
       s.changes, s.entries, s.file, s.line
FROM (SELECT DISTINCT route, suffix_id FROM route_facts) r
RIGHT JOIN sessions_with_sender s ON r.route = s.route
