-- Each absence with its status and the reason for it. `made` is when the change was made,
-- by the clock of the server that lacks it.
WITH placed AS (
    SELECT g.* EXCEPT (seen), e.* EXCEPT (server_id), g.seen - o.ahead AS true_time, g.seen - o.ahead + e.ahead AS made,
           -- Without its origin's line, or by a clock that moved, a change may be older than it looks.
           g.seen - o.ahead + e.ahead - o.doubt - e.doubt - CASE WHEN g.on_origin THEN 0 ELSE ${30s} END AS earliest,
           ${grace} + o.doubt + e.doubt AS patience,
           e.last_tick > g.change / ${replicas} + ${base_tick} AS overtaken
    FROM clock_offsets o
    JOIN (expectations e JOIN absences g ON e.replica_no = g.change % ${replicas} AND e.server_id = g.server_id)
      ON o.server_id = g.seen_on
),
unlogged AS (
    SELECT server_id, since, to_time, unnest(range(since / ${3600s}, to_time / ${3600s} + 1)) AS hour
    FROM (
        -- What was made just before a break would have been logged in it.
        SELECT server_id, to_time, greatest(from_time - ${5s}, lag(to_time) OVER (PARTITION BY server_id ORDER BY to_time)) AS since
        FROM breaks
        WHERE kind IN ('hole', 'seam')
    )
),
reasoned AS (
    SELECT p.change, p.replica_no, p.server_id, p.made, p.last_time - p.made AS age, p.in_range, p.chosen,
           p.on_origin OR p.origin_unknown AS from_client,
           CASE WHEN p.earliest <= p.initialised THEN 'before_init'
                WHEN p.earliest < p.first_time THEN 'before_log'
                WHEN p.may_be_origin THEN 'may_be_origin'
                WHEN p.overtaken AND u.server_id IS NOT NULL THEN 'hole'
                WHEN p.made > p.last_time THEN 'after_log'
                WHEN p.only_on_origin AND (p.overtaken OR p.origin_session > p.true_time) THEN 'not_sent'
                WHEN p.overtaken THEN 'overtaken'
                WHEN p.only_on_origin AND p.possible_origin_session > p.true_time THEN 'may_be_not_sent'
                WHEN p.made < p.unbroken_since THEN 'hole'
                WHEN p.last_time - p.made < p.patience THEN 'after_log'
                ELSE 'missing'
           END AS reason
    FROM unlogged u
    RIGHT JOIN placed p ON u.server_id = p.server_id AND u.hour = p.made / ${3600s} AND p.made > u.since AND p.made <= u.to_time
)
SELECT *,
       CASE WHEN reason = 'missing' THEN 'missing' WHEN reason IN ('not_sent', 'overtaken') THEN 'skipped' ELSE 'unknown' END AS status
FROM reasoned
