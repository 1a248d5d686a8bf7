-- The routes by which clients wrote to a suffix that has several origins.
SELECT DISTINCT route, suffix_id, server_id
FROM route_keys
WHERE at_origin AND can_be_required
QUALIFY min(server_id) OVER (PARTITION BY suffix_id) < max(server_id) OVER (PARTITION BY suffix_id)
