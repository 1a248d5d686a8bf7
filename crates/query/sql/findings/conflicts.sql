-- The entries that each two suppliers both added. A conflict entry stays until it is removed, so it stands until it is acknowledged.
SELECT c.suffix_id, least(c.origin_id, c.later_origin_id) AS a, greatest(c.origin_id, c.later_origin_id) AS b,
       count(DISTINCT c.later) AS entries, min(c.time) AS start, max(c.later_time) AS "end", min(c.change) AS rival, min(c.later) AS change
FROM double_adds c
LEFT ANTI JOIN standings s
  ON s.suffix_id = c.suffix_id AND s.server_id IN (c.origin_id, c.later_origin_id) AND s.acknowledged >= c.later_time
WHERE ${open_ended} OR c.later_time BETWEEN ${start} AND ${end}
GROUP BY 1, 2, 3
