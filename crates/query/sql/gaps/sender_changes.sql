-- What the sender of each doubted link has had to send since, and when by the receiver's clock. `lacking` says
-- that the receiver has not got it. An origin has its unlogged changes too, and an unidentified sender may have any.
WITH lacking AS (SELECT * FROM placed_gaps WHERE verdict IS NULL AND NOT overtaken),
logged AS (
    SELECT k.link, k.receiver_id, (w.csn_tick - ${base_tick}) * ${replicas} + k.replica_no AS change,
           min(CAST(w.time AS BIGINT) + k.ahead) AS time
    FROM (
        SELECT DISTINCT d.link, d.receiver_id, d.since, d.ahead, k.route, k.replica_no
        FROM doubted_links d JOIN route_keys k ON k.suffix_id = d.suffix_id AND k.server_id = d.sender_id
    ) k
    JOIN writes w ON k.route = ${route} AND CAST(w.time AS BIGINT) + k.ahead >= k.since - ${CLOCK_MARGIN}
    WHERE w.time >= ${sessions_start}
    GROUP BY 1, 2, 3
)
SELECT l.link, l.receiver_id, l.change, l.time, g.change IS NOT NULL AS lacking
FROM lacking g RIGHT JOIN logged l ON g.change = l.change AND g.server_id = l.receiver_id
UNION ALL
SELECT d.link, d.receiver_id, g.change, g.made, true
FROM doubted_links d
JOIN (replicas p JOIN lacking g ON p.replica_no = g.replica_no) ON g.suffix_id = d.suffix_id AND g.server_id = d.receiver_id
WHERE d.sender_id = -1 OR (d.sender_id = p.origin_id AND NOT g.on_origin)
