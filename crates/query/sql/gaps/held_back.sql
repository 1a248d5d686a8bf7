-- The newest gaps that are in order: a working link left the change out, or no sender has it because one did so upstream.
-- It is not `sure` where that link's sender is not identified, or its log ends too soon to tell whether it had the change.
WITH offered AS (
    SELECT o.change, o.receiver_id, coalesce(bool_or(o.time <= w.until), false) AS held, coalesce(bool_or(o.time <= w.until AND d.sender_id >= 0), false) AS sure
    FROM (doubted_links d LEFT JOIN working_links w ON w.link = d.link) JOIN offers o ON o.link = d.link
    WHERE o.lacking
    GROUP BY 1, 2
),
upstream AS (
    SELECT change, receiver_id AS server_id FROM offered WHERE held
    UNION ALL
    SELECT change, server_id FROM placed_gaps WHERE overtaken AND NOT vital
),
unoffered AS (
    SELECT g.change, g.server_id, g.suffix_id, g.made, g.only_on_origin
    FROM placed_gaps g
    LEFT SEMI JOIN doubted_links d ON d.suffix_id = g.suffix_id AND d.receiver_id = g.server_id
    LEFT ANTI JOIN offered o ON o.change = g.change AND o.receiver_id = g.server_id
    WHERE NOT g.overtaken
),
unlogged AS (
    SELECT DISTINCT g.change, g.server_id
    FROM (doubted_links d JOIN working_links w ON w.link = d.link)
    JOIN unoffered g ON g.suffix_id = d.suffix_id AND g.server_id = d.receiver_id
    WHERE g.only_on_origin AND g.made <= w.until AND g.made > d.logged_until - ${2s}
)
SELECT change, receiver_id AS server_id, sure FROM offered WHERE held
UNION ALL
SELECT g.change, g.server_id, u.change IS NOT NULL
FROM (SELECT DISTINCT u.change FROM upstream u LEFT SEMI JOIN feeders f ON f.sender_id = u.server_id) u
RIGHT JOIN (unlogged e RIGHT JOIN unoffered g ON e.change = g.change AND e.server_id = g.server_id) ON u.change = g.change
WHERE u.change IS NOT NULL OR e.change IS NOT NULL
