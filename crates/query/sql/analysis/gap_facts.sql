-- Each absence with its status and the reason for it. `made` is when the change was first seen
-- anywhere, by the clock of the server that lacks it.
WITH first_seen AS (
    SELECT a.change, min(a.time - o.ahead) AS time
    FROM clock_offsets o
    JOIN (SELECT a.* FROM (SELECT DISTINCT change FROM absences) g RIGHT SEMI JOIN arrival_facts a ON g.change = a.change) a
      ON o.server_id = a.server_id
    GROUP BY a.change
),
placed AS (
    SELECT g.*, e.* EXCEPT (server_id), f.time AS seen, f.time + e.ahead AS made,
           -- Without its origin's line, a change may be older than it looks.
           f.time + e.ahead - CASE WHEN g.on_origin THEN 0 ELSE ${30s} END AS earliest,
           e.last_tick > g.change / ${replicas} + ${base_tick} AS overtaken
    FROM expectations e
    JOIN absences g ON e.replica_no = g.change % ${replicas} AND e.server_id = g.server_id
    JOIN first_seen f ON f.change = g.change
),
unlogged AS (
    -- What was made just before a break would have been logged in it.
    SELECT server_id, from_time - ${5s} AS since, to_time,
           unnest(range((from_time - ${5s}) / ${3600s}, to_time / ${3600s} + 1)) AS hour
    FROM breaks
    WHERE kind IN ('hole', 'seam')
),
reasoned AS (
    SELECT p.change, p.replica_no, p.server_id, p.made, p.last_time - p.made AS age, p.in_range, p.chosen,
           p.on_origin OR p.origin_unknown AS from_client,
           CASE WHEN p.earliest <= p.initialised THEN 'before_init'
                WHEN p.earliest < p.first_time THEN 'before_log'
                WHEN p.may_be_origin THEN 'may_be_origin'
                WHEN p.overtaken AND u.server_id IS NOT NULL THEN 'hole'
                WHEN p.made > p.last_time THEN 'after_log'
                WHEN p.only_on_origin AND (p.overtaken OR p.origin_session > p.seen) THEN 'not_sent'
                WHEN p.overtaken THEN 'overtaken'
                WHEN p.only_on_origin AND p.possible_origin_session > p.seen THEN 'may_be_not_sent'
                WHEN p.made < p.unbroken_since THEN 'hole'
                WHEN p.last_time - p.made < ${grace} THEN 'after_log'
                ELSE 'missing'
           END AS reason
    FROM unlogged u
    RIGHT JOIN placed p ON u.server_id = p.server_id AND u.hour = p.made / ${3600s} AND p.made > u.since AND p.made <= u.to_time
)
SELECT DISTINCT *,
       CASE WHEN reason = 'missing' THEN 'missing' WHEN reason IN ('not_sent', 'overtaken') THEN 'skipped' ELSE 'unknown' END AS status
FROM reasoned
