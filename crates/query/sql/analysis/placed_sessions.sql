-- Replication sessions and attempts with their sender, and their suffix where a write on the connection tells it.
-- One is `elsewhere` if it carried changes of a suffix that is not analysed. A refused write to cn=schema tells neither.
SELECT s.server_id AS receiver_id, coalesce(s.sender_id, i.sender_id) AS sender_id, s.peer, s.conn,
       r.suffix_id, coalesce(r.elsewhere, false) AS elsewhere,
       CAST(s.started AS BIGINT) AS started,
       CAST(s.ended AS BIGINT) AS ended,
       CAST(s.abandoned AS BIGINT) AS abandoned,
       s.changes, s.entries, s.file, s.line
FROM (SELECT DISTINCT route, suffix_id, suffix_id IS NULL AND replica_id IS NOT NULL AND NOT no_request AS elsewhere FROM route_facts) r
RIGHT JOIN (inherited_senders i RIGHT JOIN sessions_with_sender s ON i.server_id = s.server_id AND i.conn = s.conn AND s.peer IS NULL)
        ON r.route = s.route
