-- The bins that hold a series' median or one of its percentiles, which are by nearest rank.
WITH totals AS (
    SELECT bin >> 26 AS series, sum(n) AS n, min(minimum) AS minimum, max(maximum) AS maximum,
           CAST(round((CAST(sum(high) AS DOUBLE) * 1048576 + sum(low)) / sum(n)) AS BIGINT) AS average
    FROM bins
    GROUP BY 1
),
placed AS (
    SELECT bin, n, sum(n) OVER (PARTITION BY bin >> 26 ORDER BY bin ROWS UNBOUNDED PRECEDING) - n AS below FROM bins
),
-- Each rank as a place in its bin.
ranks AS (
    SELECT p.bin, p.n AS size, t.*, (t.n + 1) / 2 - p.below AS lower, t.n / 2 + 1 - p.below AS upper,
           (t.n * 95 + 99) / 100 - p.below AS p95, (t.n * 99 + 99) / 100 - p.below AS p99
    FROM totals t JOIN placed p ON t.series = p.bin >> 26
)
SELECT * FROM ranks
WHERE lower BETWEEN 1 AND size OR upper BETWEEN 1 AND size OR p95 BETWEEN 1 AND size OR p99 BETWEEN 1 AND size
