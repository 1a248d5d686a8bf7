-- The chosen arrivals of each suffix on each server.
SELECT series, count(*) AS arrivals,
       count(*) FILTER (WHERE replicated) AS received,
       count(*) FILTER (WHERE estimated) AS estimated,
       min(time) AS first_time, max(time) AS last_time
FROM arrival_points
GROUP BY series
