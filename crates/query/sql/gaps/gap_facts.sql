-- Each absence with its status and the reason for it.
WITH rejected AS (SELECT change, server_id FROM refused_changes WHERE rejected),
-- A crash loses the buffer, which holds half a minute from the last line that was written or the first that was not.
buffers AS (
    SELECT server_id, restart, greatest(min(made), restart + ${LOG_BUFFER}) + ${LOG_BUFFER} AS until
    FROM placed_gaps WHERE restart IS NOT NULL GROUP BY 1, 2
),
reasoned AS (
    SELECT p.change, p.replica_no, p.server_id, p.seen, p.seen_on, p.made, p.age, p.in_range, p.chosen,
           p.from_client, p.owed OR NOT p.required AS modifies, p.overtaken, p.settled,
           CASE WHEN r.change IS NOT NULL THEN 'rejected'
                WHEN p.verdict IS NOT NULL THEN p.verdict
                WHEN p.made <= b.until THEN 'restart'
                WHEN NOT p.required AND (p.overtaken OR h.change IS NOT NULL) THEN
                     CASE WHEN NOT h.sure THEN 'may_be_not_sent'
                          WHEN h.sure IS NULL AND NOT p.overtaken THEN CASE WHEN p.overdue THEN 'unproven' ELSE 'after_log' END
                          WHEN p.only_on_origin AND elsewhere.change IS NULL THEN 'not_sent'
                          WHEN p.overtaken THEN 'overtaken'
                          ELSE 'held_back' END
                WHEN p.age >= 0 AND p.before_hole AND NOT p.overtaken THEN 'hole'
                WHEN NOT p.overdue THEN 'after_log'
                WHEN p.overtaken THEN 'unproven'
                WHEN p.required AND p.is_cleaned THEN 'lost'
                ELSE 'missing'
           END AS reason
    FROM (SELECT DISTINCT change FROM rejected) elsewhere
    RIGHT JOIN (
        rejected r
        RIGHT JOIN (
            buffers b RIGHT JOIN (held_back h RIGHT JOIN placed_gaps p ON h.change = p.change AND h.server_id = p.server_id)
                   ON b.server_id = p.server_id AND b.restart = p.restart
        ) ON r.change = p.change AND r.server_id = p.server_id
    ) ON elsewhere.change = p.change
    -- Of a long past, only what can be wrong is wanted.
    WHERE p.change >= (${first_tick} - ${base_tick}) * ${replicas} OR p.required OR NOT p.overtaken
      OR p.verdict IS NOT NULL OR r.change IS NOT NULL
),
decided AS (
    SELECT * EXCEPT (reason, settled),
           CASE WHEN reason IN ('missing', 'lost', 'rejected', 'unproven', 'hole', 'after_log')
                THEN coalesce(settled, reason) ELSE reason END AS reason
    FROM reasoned
)
SELECT *,
       CASE WHEN reason IN ('missing', 'lost', 'rejected') THEN 'missing'
            WHEN reason IN ('not_sent', 'overtaken', 'held_back') THEN 'skipped'
            ELSE 'unknown' END AS status
FROM decided
