-- How many chosen changes miss an objective, and how many are not known to meet it either.
-- One is late if it is too slow, failed or missing somewhere, or not shown on a server that has fallen silent.
WITH doubts AS (
    SELECT change, status = 'missing' OR reason = 'acknowledged' OR (reason = 'after_log' AND age < -2 * ${grace}) AS late,
           status = 'unknown' AND reason NOT IN ('retired', 'may_be_origin', 'may_be_not_sent', 'superseded') AS unchecked
    FROM gap_facts
    WHERE chosen
    UNION ALL
    SELECT change, true, false FROM odd_arrivals WHERE failed
    UNION ALL
    SELECT change, lag > ${objective}, false FROM estimated_waits
),
judged AS (
    SELECT c.global_lag > ${objective} OR coalesce(d.late, false) AS late, coalesce(d.unchecked, c.servers = 1) AS unchecked
    FROM (SELECT change, bool_or(late) AS late, bool_or(unchecked) AS unchecked FROM doubts GROUP BY change) d
    RIGHT JOIN change_facts c ON d.change = c.change
    WHERE c.chosen
)
SELECT count(*) FILTER (WHERE late) AS late, count(*) FILTER (WHERE unchecked AND NOT late) AS unchecked FROM judged
