-- The average parts of each link's chosen deliveries in each bucket of time.
SELECT series, time / ${band} * ${band} AS start, count(*) AS changes,
       CAST(sum(CAST(lag AS DECIMAL(20))) / count(*) AS BIGINT) AS lag,
       CAST(sum(CAST(queued AS DECIMAL(20))) / count(*) AS BIGINT) AS queued,
       CAST(sum(CAST(applied AS DECIMAL(20))) / count(*) AS BIGINT) AS applied
FROM link_facts
WHERE chosen
GROUP BY 1, 2
