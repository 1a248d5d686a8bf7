-- Whether each refusable change is `rejected`: among the last that the server lacks, one for each refusal.
SELECT a.server_id, a.entry, a.kind, a.change,
       g.change IS NOT NULL
       AND row_number() OVER (PARTITION BY a.server_id, a.entry, a.kind ORDER BY g.change DESC NULLS LAST) <= a.refusals AS rejected
FROM refusable_changes a
LEFT JOIN placed_gaps g ON g.change = a.change AND g.server_id = a.server_id AND g.made <= a.last_time + ${SAME_MOMENT}
                       AND coalesce(g.verdict, '') NOT IN ('before_init', 'superseded')
