-- The newest gaps that are in order: a working link left the change out, or no sender has it because one did so upstream.
-- It is not `sure` where that link's sender is not identified, or its log ends too soon to tell whether it had the change.
-- That is NULL where no link is shown to have worked, but none is at fault either: no identified sender had the change,
-- and no server got it.
WITH on_senders AS (
    SELECT o.change, o.receiver_id, coalesce(bool_or(o.time <= w.until), false) AS held,
           coalesce(bool_or(o.time <= w.until AND d.sender_id >= 0), false) AS sure,
           max(d.sender_id) = -1 AS by_strangers
    FROM (doubted_links d LEFT JOIN working_links w ON w.link = d.link) JOIN sender_changes o ON o.link = d.link
    WHERE o.lacking
    GROUP BY 1, 2
),
left_out AS (
    SELECT g.change, g.server_id, coalesce(o.held, true) AS held, o.sure, o.change IS NOT NULL AS on_sender
    FROM on_senders o RIGHT JOIN placed_gaps g ON o.change = g.change AND o.receiver_id = g.server_id
    WHERE o.held OR (o.by_strangers AND g.only_on_origin AND g.overdue) OR (g.overtaken AND NOT g.required)
),
upstream AS (
    SELECT u.change, bool_or(u.held) AS held, bool_or(u.held AND f.sender_id IS NOT NULL) AS by_feeder
    FROM (SELECT DISTINCT sender_id FROM feeders) f RIGHT JOIN left_out u ON f.sender_id = u.server_id
    GROUP BY 1
),
on_no_sender AS (
    SELECT g.change, g.server_id, g.suffix_id, g.made, g.only_on_origin
    FROM placed_gaps g
    LEFT SEMI JOIN doubted_links d ON d.suffix_id = g.suffix_id AND d.receiver_id = g.server_id
    LEFT ANTI JOIN on_senders o ON o.change = g.change AND o.receiver_id = g.server_id
    WHERE NOT g.overtaken
),
unlogged AS (
    SELECT DISTINCT g.change, g.server_id
    FROM (doubted_links d JOIN working_links w ON w.link = d.link)
    JOIN on_no_sender g ON g.suffix_id = d.suffix_id AND g.server_id = d.receiver_id
    WHERE g.only_on_origin AND g.made <= w.until AND g.made > d.logged_until - ${SESSION_SLACK}
)
SELECT o.change, o.server_id, CASE WHEN o.held THEN o.sure WHEN u.held THEN false END AS sure
FROM upstream u JOIN left_out o ON u.change = o.change
WHERE o.on_sender
UNION ALL
SELECT g.change, g.server_id, CASE WHEN u.by_feeder THEN true WHEN e.change IS NOT NULL OR u.held THEN false END
FROM upstream u
RIGHT JOIN (unlogged e RIGHT JOIN on_no_sender g ON e.change = g.change AND e.server_id = g.server_id) ON u.change = g.change
WHERE u.by_feeder OR (u.change IS NOT NULL AND g.only_on_origin) OR e.change IS NOT NULL
