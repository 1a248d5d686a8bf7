-- The newest gaps that are in order: a working link left the change out, or no sender has it because one did so upstream.
-- It is not `sure` where that link's sender is not identified.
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
)
SELECT change, receiver_id AS server_id, sure FROM offered WHERE held
UNION ALL
SELECT g.change, g.server_id, true
FROM placed_gaps g
LEFT SEMI JOIN doubted_links d ON d.suffix_id = g.suffix_id AND d.receiver_id = g.server_id
LEFT SEMI JOIN (SELECT u.change FROM upstream u LEFT SEMI JOIN feeders f ON f.sender_id = u.server_id) u ON u.change = g.change
LEFT ANTI JOIN offered o ON o.change = g.change AND o.receiver_id = g.server_id
WHERE NOT g.overtaken
