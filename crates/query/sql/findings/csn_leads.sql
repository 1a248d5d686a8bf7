-- Replica ids whose CSNs run an hour and a half or more ahead of the clock of their origin, or else of a receiver.
-- The lead `lasts` if the newest of them has it too.
WITH spans AS (
    SELECT p.suffix_id, p.origin_id IS NOT NULL AS is_origin, s.*, s.behind <= -${CSN_LEAD} AS leads
    FROM replicas p JOIN csn_spans s ON p.replica_no = s.replica_no AND s.server_id = coalesce(p.origin_id, s.server_id)
)
SELECT suffix_id, server_id, is_origin, min(last_time) FILTER (WHERE leads) AS start, max(last_time) FILTER (WHERE leads) AS "end",
       -first_value(behind ORDER BY span DESC, behind) FILTER (WHERE leads) AS lead, min(first_change) FILTER (WHERE leads) AS change,
       max(last_time) FILTER (WHERE leads) = max(last_time) AS lasts
FROM spans
GROUP BY 1, 2, 3
HAVING bool_or(leads)
