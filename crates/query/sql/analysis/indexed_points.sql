-- The points of the wanted cells, each with its index in its series.
-- They are in order of series, time and change, as one number sorts fastest.
SELECT p.series, p.change, p.time, p.lag, c.last, c.steps, c.has_worst,
       c.skipped - 1 + CAST(row_number() OVER (
           ORDER BY (CAST(p.series AS DECIMAL(10)) * (${cells} * ${cell}) + (p.time - ${first_time})) * 10000000000000000 + p.change
       ) AS BIGINT) AS i
FROM wanted_cells c
JOIN points p ON c.cell = p.cell
