-- Shares the budget among the series, and finds the cells that hold an evenly spaced point or a series' worst.
-- A series of `total` points with a quota of `steps` + 1 is cut into slots: point i is in slot
-- ceil(i * steps / (total - 1)), and each slot's last point is evenly spaced.
WITH totals AS (
    SELECT series, sum(points) AS total, first_value(cell ORDER BY worst DESC, cell) AS worst_cell
    FROM cells
    GROUP BY series
),
quotas AS (
    SELECT series, worst_cell, greatest(total - 1, 1) AS last,
           1 + greatest(${budget} - 2 * count(*) OVER (), 0) * total / sum(total) OVER () AS steps
    FROM totals
),
placed AS (
    SELECT c.series, c.cell, c.points, q.last, q.steps, c.cell = q.worst_cell AS has_worst,
           sum(c.points) OVER (PARTITION BY c.series ORDER BY c.cell ROWS UNBOUNDED PRECEDING) - c.points AS earlier
    FROM quotas q JOIN cells c ON c.series = q.series
)
-- `skipped` turns a point's place among the points of all these cells into its index in its series.
SELECT series, cell, last, steps, has_worst, earlier + points - sum(points) OVER (ORDER BY cell ROWS UNBOUNDED PRECEDING) AS skipped
FROM placed
WHERE has_worst OR ((earlier + points) * steps + last - 1) / last > (earlier * steps + last - 1) / last
