-- How many chosen changes miss an objective, how many are not known to meet it either, and how many rightly stayed on one server.
-- One is late if it is too slow, failed or missing somewhere, or not shown on a server that has fallen silent.
WITH doubts AS (
    SELECT change, status = 'missing' OR reason = 'acknowledged' OR (reason = 'after_log' AND age < -2 * ${grace}) AS late,
           status = 'unknown' AND reason NOT IN ('retired', 'may_be_origin', 'may_be_not_sent', 'superseded') AS undecided,
           false AS estimated
    FROM gap_facts
    WHERE chosen
    UNION ALL
    SELECT change, false, false, false FROM settled_changes WHERE chosen
    UNION ALL
    SELECT change, true, false, false FROM odd_arrivals WHERE failed
    UNION ALL
    SELECT change, lag > ${objective}, false, true FROM estimated_waits
),
judged AS (
    SELECT c.global_lag > ${objective} OR coalesce(d.late, false) AS late, coalesce(d.undecided, c.servers = 1) AS undecided,
           c.servers > 1 OR coalesce(d.estimated, false) AS has_lag
    FROM (SELECT change, bool_or(late) AS late, bool_or(undecided) AS undecided, bool_or(estimated) AS estimated
          FROM doubts GROUP BY change) d
    RIGHT JOIN change_facts c ON d.change = c.change
    WHERE c.chosen
)
SELECT count(*) FILTER (WHERE late) AS late, count(*) FILTER (WHERE undecided AND NOT late) AS undecided,
       count(*) FILTER (WHERE NOT (late OR undecided OR has_lag)) AS left_out
FROM judged
