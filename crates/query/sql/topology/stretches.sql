-- The lines and times of each stretch of log, under its file's present name.
SELECT s.server_id, p.file, p.first_line, p.last_line,
       CAST(p.first_time AS BIGINT) AS first_time, CAST(p.last_time AS BIGINT) AS last_time
FROM server_list s JOIN spans p ON p.server = s.stored
