-- The average parts of each link's chosen deliveries, and the most of them that reached the sender in one short window.
WITH windows AS (
    SELECT (time - lag - ${base_time}) / ${PEAK_WINDOW} * (${servers} * ${servers}) + series AS key, count(*) AS changes,
           max(time - lag) AS last_sent, sum(lag >> ${SUM_BITS}) AS lag, sum(queued) AS queued, sum(applied) AS applied
    FROM link_facts
    WHERE chosen
    GROUP BY 1
)
SELECT key % (${servers} * ${servers}) AS series, sum(changes) AS changes, max(changes) AS most_changes, max(last_sent) AS last_sent,
       sum(lag) / sum(changes) * (1 << ${SUM_BITS}) AS lag,
       CAST(sum(CAST(queued AS DECIMAL(20))) / sum(changes) AS BIGINT) AS queued,
       CAST(sum(CAST(applied AS DECIMAL(20))) / sum(changes) AS BIGINT) AS applied
FROM windows
GROUP BY 1
