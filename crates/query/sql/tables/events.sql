-- One row for each message of an errors log, with its repeats that follow within eleven minutes of each other.
WITH marked AS (
    SELECT *, CASE WHEN CAST(time AS BIGINT) - CAST(lag(last_time) OVER (PARTITION BY server, shape ORDER BY time, line) AS BIGINT)
                        <= ${TWO_RETRIES}
                   THEN 0 ELSE 1 END AS is_first
    FROM known_events
),
runs AS (SELECT *, sum(is_first) OVER (PARTITION BY server, shape ORDER BY time, line) AS run FROM marked),
folded AS (
    SELECT *, max(last_time) OVER own AS until, sum(repeats) OVER own AS count
    FROM runs
    WINDOW own AS (PARTITION BY server, shape, run)
)
SELECT s.server, CAST(f.time AS BIGINT) AS time, f.severity, f.kind,
       CASE WHEN ${show_places} THEN f.agreement END AS agreement, CASE WHEN ${show_text} THEN f.message END AS message,
       CASE WHEN ${show_places} THEN f.file END AS file, f.line, f.count AS repeats, CAST(f.until AS BIGINT) AS last_time,
       CASE WHEN ${show_places} THEN f.peer END AS peer, f.code
FROM server_list s JOIN folded f ON s.stored = f.server
WHERE f.is_first = 1
