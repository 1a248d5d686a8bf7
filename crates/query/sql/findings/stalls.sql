-- A link delivered nothing for ten seconds or more while a change waited on its sender.
-- Nothing is known of the time before the receiver's log, or of a hole in it.
WITH waits AS (
    SELECT p.series, p.first_change AS change, p.first_time AS "end",
           greatest(p.first_sent, p.previous_time, c.first_time, max(b.to_time)) AS start
    FROM coverage c
    JOIN periods p ON c.server_id = p.series % ${servers}
    LEFT JOIN breaks b ON b.server_id = c.server_id AND b.kind = 'hole' AND b.to_time <= p.first_time
    WHERE p.first_time - greatest(p.first_sent, p.previous_time) >= ${STALL}
    GROUP BY p.series, p.first_change, p.first_time, p.first_sent, p.previous_time, c.first_time
)
SELECT * FROM waits WHERE "end" - start >= ${STALL}
