-- The average parts of each link's chosen deliveries in each bucket of time.
-- Sums in nanoseconds could overflow, so the last ten bits are left off.
SELECT series, time / ${band} * ${band} AS start, count(*) AS changes, sum(lag >> 10) / count(*) * 1024 AS lag,
       sum(queued >> 10) / count(*) * 1024 AS queued, sum(applied >> 10) / count(*) * 1024 AS applied
FROM link_facts
WHERE chosen
GROUP BY 1, 2
