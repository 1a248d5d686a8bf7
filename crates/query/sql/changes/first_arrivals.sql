-- One row for each change on each server. Repeats are rare, so only they pay for the ranking.
SELECT c.* FROM repeats r RIGHT ANTI JOIN candidates c ON r.change = c.change
UNION ALL
SELECT c.* FROM repeats r RIGHT SEMI JOIN candidates c ON r.change = c.change
QUALIFY row_number() OVER (PARTITION BY c.change, c.server_id ORDER BY c.preference, c.time, c.duration, c.sender_id) = 1
