-- The average parts of each link's chosen deliveries in each bucket of time.
SELECT series, time / ${band} * ${band} AS start, count(*) AS changes, sum(lag >> ${SUM_BITS}) / count(*) * (1 << ${SUM_BITS}) AS lag,
       sum(queued >> ${SUM_BITS}) / count(*) * (1 << ${SUM_BITS}) AS queued,
       sum(applied >> ${SUM_BITS}) / count(*) * (1 << ${SUM_BITS}) AS applied
FROM link_facts
WHERE chosen
GROUP BY 1, 2
