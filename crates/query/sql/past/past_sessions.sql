-- Every initialisation, and of each link's sessions of one kind in a slot: the first and the last, for `traffic` and `lapses`;
-- the two before that, for `doubted_links`; and the quickest, for the clocks. Refused attempts are left out.
WITH sorted AS (
    SELECT s.*, s.started / ${SLOT_TIME} AS slot, coalesce(s.sender_id, -1) AS sender, coalesce(s.suffix_id, -1) AS suffix,
           2 * CAST(s.changes > 0 AS INT) + CAST(s.ended IS NULL AS INT) AS kind
    FROM session_facts s
    WHERE s.ended IS NOT NULL OR s.changes > 0 OR s.entries > 0
),
chosen AS (
    SELECT receiver_id, sender, suffix, slot, kind, min(started) AS first, array_sort(array_agg(-started))[3] AS third_last,
           first_value(started ORDER BY ended - started, started) AS quickest,
           max(max(started)) OVER (PARTITION BY receiver_id, sender, suffix, slot) AS latest
    FROM sorted
    GROUP BY 1, 2, 3, 4, 5
)
SELECT s.* EXCEPT (conn, sender, suffix, kind), s.started < c.latest AS followed
FROM chosen c
JOIN sorted s ON s.receiver_id = c.receiver_id AND s.sender = c.sender AND s.suffix = c.suffix AND s.slot = c.slot AND s.kind = c.kind
WHERE s.entries > 0 OR s.started = c.first OR coalesce(s.started >= -c.third_last, true) OR s.started = c.quickest
