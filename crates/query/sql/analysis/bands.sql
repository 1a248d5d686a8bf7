-- Percentiles of all the chosen lags in each bucket of time, and the change that has the maximum.
WITH buckets AS (
    SELECT ${series} AS series, ${time} / ${band} AS bucket, count(*) AS n, array_sort(array_agg(${lag})) AS lags
    FROM ${rows}
    WHERE chosen
    GROUP BY 1, 2
),
figures AS (
    SELECT series, bucket, n, lags[1] AS minimum, lags[n] AS maximum,
           (lags[(n + 1) / 2] + lags[n / 2 + 1]) / 2 AS median, lags[(n * 95 + 99) / 100] AS p95
    FROM buckets
)
SELECT f.series, f.bucket * ${band} AS start, f.n AS count, f.minimum, f.median, f.p95, f.maximum, min(r.change) AS worst
FROM figures f
JOIN (SELECT ${series} AS series, ${time} AS time, ${lag} AS lag, change FROM ${rows} WHERE chosen) r
  ON f.maximum = r.lag AND f.series = r.series AND f.bucket = r.time / ${band}
GROUP BY 1, 2, 3, 4, 5, 6, 7
