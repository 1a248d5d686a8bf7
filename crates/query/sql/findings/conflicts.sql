-- Entries that were added on two suppliers before either had the other's.
SELECT c.suffix_id, least(c.origin_id, c.earlier_origin_id) AS a, greatest(c.origin_id, c.earlier_origin_id) AS b, count(*) AS entries,
       min(c.earlier_time) AS start, max(c.time) AS "end", min(c.earlier) AS rival, min(c.change) AS change
FROM collisions c
LEFT ANTI JOIN standings s ON s.suffix_id = c.suffix_id AND s.server_id IN (c.origin_id, c.earlier_origin_id) AND s.acknowledged >= c.time
WHERE c.kind = 'ADD' AND c.time BETWEEN ${start} AND ${end}
GROUP BY 1, 2, 3
