-- Changes that a server logged more than once. Adding one bit per server carries only then,
-- which is much faster to see than a count per server. Servers that share a bit cost time, not truth.
SELECT change
FROM candidates
GROUP BY change
HAVING sum(1 << (server_id % 56)) <> bit_or(1 << (server_id % 56)) OR count(*) > 127
