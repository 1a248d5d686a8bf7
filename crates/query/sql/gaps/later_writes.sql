-- For the ADDs among some absences, the later writes to their entries on the servers that did not log them.
-- A monitor may add and delete one entry every minute, so each write is here once, to be put in order with the absences.
-- Its `place` is three times its tick if it found the entry, and else one more. That of an absence is two more.
SELECT w.*, 3 * w.csn_tick + CASE WHEN w.kind <> 'ADD' AND w.err = 0 THEN 0 ELSE 1 END AS place
FROM route_keys k
JOIN (
    SELECT a.server_id, w.*
    FROM (SELECT server_id, entry, min(tick) AS tick FROM ${rows} WHERE kind = 'ADD' GROUP BY 1, 2) a
    JOIN witnesses w ON a.entry = w.entry AND w.csn_tick > a.tick
) w ON k.route = w.route AND k.server_id = w.server_id
