-- When other servers got the oldest change of each shortfall that may yet come.
SELECT a.change, a.series % ${servers} AS server_id, a.time
FROM (SELECT DISTINCT first_change FROM shortfalls WHERE reason IN ('missing', 'after_log')) s
JOIN arrival_points a ON s.first_change = a.change
