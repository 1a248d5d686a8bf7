-- Replica ids whose CSNs run an hour and a half or more ahead of the clock of their origin, or else of a receiver.
SELECT p.suffix_id, s.server_id, p.origin_id IS NOT NULL AS is_origin, min(s.last_time) AS start, max(s.last_time) AS "end",
       -first_value(s.behind ORDER BY s.span DESC, s.behind) AS lead, min(s.first_change) AS change
FROM replicas p JOIN csn_spans s ON p.replica_no = s.replica_no AND s.server_id = coalesce(p.origin_id, s.server_id)
WHERE s.behind <= -${CSN_LEAD}
GROUP BY 1, 2, 3
