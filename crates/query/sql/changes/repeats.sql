-- Changes that a server logged more than once. Adding one bit per server carries only then,
-- which is much faster to see than a count per server. Each 56 servers have a word of their own.
SELECT DISTINCT word / (${servers} / 56 + 1) AS change
FROM (
    SELECT change * (${servers} / 56 + 1) + server_id / 56 AS word
    FROM candidates
    GROUP BY 1
    HAVING sum(1 << (server_id % 56)) <> bit_or(1 << (server_id % 56)) OR count(*) > 127
)
