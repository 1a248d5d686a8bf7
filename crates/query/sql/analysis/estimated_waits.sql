-- How late each delivery was whose origin did not log it, judging by its CSN's seconds.
--
-- Those are no clock, so each replica id is calibrated on each server by its prompt deliveries: the latest
-- level on which four spans in a row lie and which no later one undercuts, or else the promptest so far.
-- A clock that steps forward thus makes a new level, and a backlog that drains does not.
WITH followed AS (
    SELECT s.replica_no, s.server_id, s.span, s.behind,
           lag(s.behind, 3) OVER later IS NOT NULL
           AND greatest(s.behind, lag(s.behind) OVER later, lag(s.behind, 2) OVER later, lag(s.behind, 3) OVER later)
               - min(s.behind) OVER later <= ${LEVEL_WIDTH} AS is_level
    FROM (SELECT DISTINCT change % ${replicas} AS replica_no, server_id FROM unsourced) u
    JOIN csn_spans s ON u.replica_no = s.replica_no AND u.server_id = s.server_id
    WINDOW later AS (PARTITION BY s.replica_no, s.server_id ORDER BY s.span DESC ROWS UNBOUNDED PRECEDING)
),
levelled AS (
    SELECT *, max(CASE WHEN is_level THEN span END)
               OVER (PARTITION BY replica_no, server_id ORDER BY span ROWS UNBOUNDED PRECEDING) AS level
    FROM followed
),
calibrated AS (
    SELECT replica_no, server_id, span,
           min(behind) OVER (PARTITION BY replica_no, server_id, level ORDER BY span ROWS UNBOUNDED PRECEDING) AS usual
    FROM levelled
),
estimated AS (
    SELECT u.*, c.replica_no, u.time - ((u.change / ${replicas} + ${base_tick}) >> ${SEQUENCE_BITS}) * ${1s} - c.usual AS lag
    FROM calibrated c
    JOIN unsourced u ON c.replica_no = u.change % ${replicas} AND c.server_id = u.server_id
                    AND c.span = (u.change / ${replicas} + ${base_tick}) >> ${SPAN_BITS}
)
-- A supplier writes a keep-alive as soon as it has been initialised, before its agreements are at work.
SELECT e.* EXCEPT (replica_no)
FROM (
    SELECT p.replica_no, i.start, i.ended, unnest(range(i.start / ${MEDIUM_CELL}, i.ended / ${MEDIUM_CELL} + 2)) AS slot
    FROM replicas p JOIN total_inits i ON i.receiver_id = p.origin_id AND i.ended IS NOT NULL
) i
RIGHT ANTI JOIN estimated e ON i.replica_no = e.replica_no AND i.slot = (e.time - e.lag) / ${MEDIUM_CELL}
                           AND e.time - e.lag BETWEEN i.start AND i.ended + ${AGREEMENTS_START}
