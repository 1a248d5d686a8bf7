-- Percentiles of all the chosen lags, or durations, in each bucket of time, and the change that has the maximum.
SELECT f.series, f.bucket * ${band} AS start, f.n AS count, f.minimum, f.median, f.p95, f.maximum, r.worst
FROM band_figures f
JOIN (
    SELECT f.series, f.bucket, min(r.change) AS worst
    FROM (SELECT series, bucket, maximum FROM band_figures) f
    JOIN (SELECT ${series} AS series, ${time} AS time, ${value} AS value, change FROM ${rows} WHERE chosen) r
      ON f.maximum = r.value AND f.series = r.series AND f.bucket = r.time / ${band}
    GROUP BY 1, 2
) r ON r.series = f.series AND r.bucket = f.bucket
