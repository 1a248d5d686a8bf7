-- The average parts of each link's chosen deliveries, and the most of them that reached the sender in one short window.
WITH windows AS (
    SELECT (time - lag - ${base_time}) / ${peak_window} * (${servers} * ${servers}) + series AS key, count(*) AS changes,
           sum(CAST(lag AS DECIMAL(20))) AS lag, sum(CAST(queued AS DECIMAL(20))) AS queued, sum(CAST(applied AS DECIMAL(20))) AS applied
    FROM link_facts
    WHERE chosen
    GROUP BY 1
)
SELECT key % (${servers} * ${servers}) AS series, sum(changes) AS changes, max(changes) AS most_changes,
       CAST(sum(lag) / sum(changes) AS BIGINT) AS lag,
       CAST(sum(queued) / sum(changes) AS BIGINT) AS queued,
       CAST(sum(applied) / sum(changes) AS BIGINT) AS applied
FROM windows
GROUP BY 1
