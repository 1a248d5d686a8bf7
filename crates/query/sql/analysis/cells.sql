-- Counts each series' points in cells of time. `samples` then has to sort only the cells that hold a wanted point.
SELECT series, time / ${cell} AS cell, count(*) AS points, max(lag) AS worst
FROM ${rows}
WHERE chosen
GROUP BY 1, 2
