-- One row for each server, and the time that its logs cover.
SELECT s.server, CASE WHEN ${show_places} THEN s.host END AS host, s.version, c.first_time AS first_seen, c.last_time AS last_seen
FROM server_list s LEFT JOIN coverage c ON c.server_id = s.server_id
