-- The points of the wanted cells, each with its index in its series.
SELECT p.series, p.change, p.time, p.lag, c.last, c.steps, c.has_worst,
       c.earlier + CAST(row_number() OVER (PARTITION BY c.cell ORDER BY p.time, p.change) AS BIGINT) - 1 AS i
FROM wanted_cells c
JOIN points p ON c.cell = p.cell
