-- The figures of each series in each bucket of time. A percentile's rank finds its bin, and there it
-- is interpolated between the lowest and the highest value.
WITH totals AS (
    SELECT bin >> 12 AS band, sum(n) AS total, min(lowest) AS minimum, max(highest) AS maximum FROM band_bins GROUP BY 1
),
placed AS (
    SELECT *, CAST(highest - lowest AS DOUBLE) / greatest(n - 1, 1) AS step,
           sum(n) OVER (PARTITION BY bin >> 12 ORDER BY bin ROWS UNBOUNDED PRECEDING) - n AS below
    FROM band_bins
),
-- Each rank as a place in its bin, from zero.
ranks AS (
    SELECT t.*, p.n, p.lowest, p.step, (total - 1) / 2 - below AS middle, (total * 95 - 1) / 100 - below AS high
    FROM totals t JOIN placed p ON t.band = p.bin >> 12
)
SELECT band >> 12 AS series, band % 4096 + ${first_bucket} AS bucket, total AS n, minimum, maximum,
       max(lowest + CAST(step * middle AS BIGINT)) FILTER (WHERE middle BETWEEN 0 AND n - 1) AS median,
       max(lowest + CAST(step * high AS BIGINT)) FILTER (WHERE high BETWEEN 0 AND n - 1) AS p95
FROM ranks
WHERE middle BETWEEN 0 AND n - 1 OR high BETWEEN 0 AND n - 1
GROUP BY band, total, minimum, maximum
