-- The figures of each series in each bucket of time. Buckets can be small, so these percentiles are interpolated.
SELECT ${series} AS series, ${time} / ${band} AS bucket, count(*) AS n, min(${lag}) AS minimum, max(${lag}) AS maximum,
       CAST(median(CAST(${lag} AS DOUBLE)) AS BIGINT) AS median,
       CAST(percentile_cont(CAST(${lag} AS DOUBLE), 0.95) AS BIGINT) AS p95
FROM ${rows}
WHERE chosen AND ${lag} IS NOT NULL
GROUP BY 1, 2
