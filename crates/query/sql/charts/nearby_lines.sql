-- For each moment of a finding on one of its servers: the nearest lines of each source before and after it.
-- What passes between that server and a third one is left out, but for the writes that it has to send on.
-- They are ranked without their text, which a sort under a small memory limit could not hold.
WITH nearest AS (
    SELECT m.finding, l.id
    FROM moments m
    JOIN log_lines l ON m.server_id = l.server_id AND m.time BETWEEN l.time - l.reach AND coalesce(l.until, l.time) + l.reach
    WHERE coalesce(l.other_id = m.other_id, true) OR (l.source = 'write' AND m.is_sender)
    QUALIFY row_number() OVER (
                PARTITION BY m.finding, m.time, m.server_id, l.source, l.time <= m.time
                ORDER BY abs(l.time - m.time), l.line, l.other_id
            ) <= CASE l.source WHEN 'message' THEN 4 ELSE 2 END
)
SELECT n.finding, l.* EXCEPT (id, reach) FROM nearest n JOIN log_lines l ON n.id = l.id
