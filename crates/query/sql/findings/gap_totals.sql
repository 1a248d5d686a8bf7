-- One row: how many changes are missing on some server, and how many cannot be checked on some. Each counts once.
SELECT count(*) FILTER (WHERE missing) AS missing, count(*) FILTER (WHERE unchecked) AS unchecked
FROM (
    SELECT bool_or(status = 'missing') AS missing, bool_or(status = 'unknown') AS unchecked
    FROM gap_facts
    WHERE (status = 'missing' AND (in_range OR ${open_ended})) OR (status = 'unknown' AND in_range AND reason <> 'retired')
    GROUP BY change
)
