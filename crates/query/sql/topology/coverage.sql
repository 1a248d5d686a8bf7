-- The time that each server's logs cover, and their first and last line.
SELECT s.server_id,
       min(CAST(p.first_time AS BIGINT)) AS first_time,
       max(CAST(p.last_time AS BIGINT)) AS last_time,
       first_value(p.file ORDER BY p.first_time, p.file) AS first_file,
       first_value(p.first_line ORDER BY p.first_time, p.file) AS first_line,
       first_value(p.file ORDER BY p.last_time DESC, p.file) AS last_file,
       first_value(p.last_line ORDER BY p.last_time DESC, p.file) AS last_line,
       bool_or(p.whole_seconds) AS whole_seconds
FROM server_list s JOIN spans p ON p.server = s.stored
GROUP BY s.server_id
