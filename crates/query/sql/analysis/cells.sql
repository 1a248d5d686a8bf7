-- Counts each series' points in cells of time. `samples` then has to sort only the cells that hold a wanted point.
SELECT cell, cell / ${cells} AS series, points, worst
FROM (SELECT cell, count(*) AS points, max(lag) AS worst FROM points GROUP BY cell)
