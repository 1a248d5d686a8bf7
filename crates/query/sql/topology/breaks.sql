-- Where one stretch of a server's log ends and the next begins. Connection numbers tell what
-- happened between: they start again after a `restart` and jump over a `hole`. At a `seam` they
-- say nothing, so a file may be missing or the server may have been idle. A `pause` lies within a file.
-- So does a `tear`, where a line is unreadable or numbers jump.
WITH stretches AS (
    SELECT s.server_id, p.file, p.first_line AS line, p.first_conn,
           max(CAST(p.last_time AS BIGINT)) OVER earlier AS from_time,
           CAST(p.first_time AS BIGINT) AS to_time,
           last_value(p.last_conn) IGNORE NULLS OVER earlier AS previous_conn,
           last_value(p.file) OVER earlier = p.file AND p.first_line - last_value(p.last_line) OVER earlier BETWEEN 1 AND 3 AS goes_on
    FROM server_list s JOIN spans p ON p.server = s.stored
    WINDOW earlier AS (PARTITION BY s.server_id ORDER BY p.first_time, p.last_time
                       ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)
SELECT server_id, file, line, from_time, to_time,
       CASE WHEN first_conn <= previous_conn AND first_conn <= ${FIRST_CONNECTION} THEN 'restart'
            WHEN to_time - from_time < ${SHORTEST_BREAK} THEN NULL
            WHEN first_conn <> previous_conn + 1 THEN 'hole'
            WHEN goes_on THEN 'pause'
            ELSE 'seam'
       END AS kind
FROM stretches
WHERE from_time IS NOT NULL
UNION ALL
SELECT s.server_id, g.file, g.line, CAST(g.time AS BIGINT), CAST(g.last_time AS BIGINT), 'tear'
FROM server_list s JOIN signs g ON s.stored = g.server
WHERE g.kind = 'tear'
