-- The writes of all clients in each bucket, and those of the clients and the subtrees that are
-- among the first five there or the first twenty overall.
WITH counted AS (
    SELECT 'client' AS kind, start, server_id, client_ip AS address, bind_dn AS dn, sum(writes) AS writes FROM written GROUP BY 2, 3, 4, 5
    UNION ALL
    SELECT 'subtree', start, NULL, NULL, subtree, sum(writes) FROM written GROUP BY 2, 5
),
totalled AS (SELECT *, sum(writes) OVER (PARTITION BY kind, server_id, address, dn) AS total FROM counted)
SELECT kind, start, server_id, address, dn, writes
FROM totalled
QUALIFY row_number() OVER (PARTITION BY kind, start ORDER BY writes DESC, server_id, address, dn) <= 5
     OR dense_rank() OVER (PARTITION BY kind ORDER BY total DESC, server_id, address, dn) <= 20
UNION ALL
SELECT 'all', start, NULL, NULL, NULL, sum(writes) FROM written GROUP BY 2
