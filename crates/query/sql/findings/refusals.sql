-- Runs of refused attempts by one sender at one receiver, with who held the receiver meanwhile.
-- A refused start is logged as a success; its sign is that it carries nothing and has no end.
-- An orphan is a session of the sender's own that never ended, since its connection was cut. It holds the receiver until that notices.
WITH refused AS (
    SELECT * FROM session_facts WHERE ended IS NULL AND abandoned IS NOT NULL AND changes = 0 AND entries = 0
),
held AS (
    SELECT s.receiver_id, s.sender_id, s.conn, s.suffix_id, s.started, coalesce(s.ended, s.abandoned, c.last_time) AS until,
           s.ended IS NULL AS is_endless, s.ended IS NULL AND s.abandoned IS NULL AS is_open
    FROM (SELECT c.* FROM coverage c JOIN (SELECT DISTINCT receiver_id FROM refused) r ON c.server_id = r.receiver_id) c
    JOIN session_facts s ON c.server_id = s.receiver_id
    WHERE (s.ended IS NOT NULL OR s.changes > 0) AND s.entries = 0
),
attempts AS (
    SELECT r.receiver_id, r.sender_id, r.conn, r.started, r.abandoned, r.file, r.line,
           max(CASE WHEN h.conn IS NOT NULL AND coalesce(h.sender_id <> r.sender_id, true) THEN coalesce(h.sender_id, -1) END) AS holder,
           max(CASE WHEN h.sender_id = r.sender_id AND h.is_endless THEN h.started END) AS orphan,
           bool_or(h.sender_id = r.sender_id AND h.is_open) AS orphan_is_open
    FROM refused r
    LEFT JOIN (SELECT *, unnest(range(started / ${SHORT_CELL}, until / ${SHORT_CELL} + 1)) AS slot FROM held) h
           ON h.receiver_id = r.receiver_id AND h.slot = r.started / ${SHORT_CELL}
          AND r.started BETWEEN h.started - ${LATE_START} AND h.until AND h.conn <> r.conn
          AND coalesce(h.suffix_id = r.suffix_id, true)
    GROUP BY 1, 2, 3, 4, 5, 6, 7
),
-- A sender that stays away much longer than after the refusals before and after is not kept away by a busy receiver.
timed AS (
    SELECT *, CASE WHEN holder IS NOT NULL AND abandoned - started > ${OVERDUE_RETRIES} * retry THEN started + retry
                   ELSE abandoned END AS until
    FROM (
        SELECT *, greatest(${BUSY_WAIT}, lag(abandoned - started) OVER own, lead(abandoned - started) OVER own) AS retry
        FROM attempts
        WINDOW own AS (PARTITION BY receiver_id, conn ORDER BY started, line)
    )
),
marked AS (
    -- A sender keeps its connection while it waits, and abandons each attempt for the next.
    SELECT *, CASE WHEN started <= lag(until) OVER (PARTITION BY receiver_id, conn ORDER BY started, line) THEN 0 ELSE 1 END AS is_first
    FROM timed
),
runs AS (
    SELECT *, sum(is_first) OVER (PARTITION BY receiver_id, conn ORDER BY started, line ROWS UNBOUNDED PRECEDING) AS run FROM marked
)
SELECT receiver_id, min(sender_id) AS sender_id, min(started) AS start, max(until) AS "end",
       count(*) AS attempts, count(holder) AS while_held,
       nullif(min(holder), -1) AS holder_id, nullif(max(holder), -1) AS other_holder_id,
       max(orphan) AS orphan_start, coalesce(bool_or(orphan_is_open), false) AS orphan_is_open,
       first_value(file ORDER BY started, line) AS file, first_value(line ORDER BY started, line) AS line
FROM runs
GROUP BY receiver_id, conn, run
