-- The routes, with the senders that were worked out for connections older than the log.
SELECT r.* EXCEPT (sender_id, replicated), coalesce(r.sender_id, i.sender_id) AS sender_id,
       coalesce(r.replicated, CASE WHEN i.sender_id IS NOT NULL THEN true END) AS replicated
FROM inherited_senders i RIGHT JOIN placed_routes r ON i.server_id = r.server_id AND i.conn = r.conn AND r.peer IS NULL
