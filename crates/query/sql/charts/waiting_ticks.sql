-- The waits that began and ended in the same two ticks, which are a second or a six-hundredth of a bucket.
SELECT server_id, greatest(since, ${first_time}) / ${tick} AS first_tick, until / ${tick} AS last_tick,
       count(*) AS changes, min(since) AS since, max(until - since) AS longest
FROM waiting_spans
GROUP BY 1, 2, 3
