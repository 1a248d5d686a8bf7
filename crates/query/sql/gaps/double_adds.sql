-- Entries that were added on two suppliers before either had the other's. `change` is the earlier ADD, and `later` the other.
SELECT suffix_id, earlier AS change, earlier_origin_id AS origin_id, earlier_time AS time,
       change AS later, origin_id AS later_origin_id, time AS later_time
FROM collisions
WHERE kind = 'ADD'
