-- Exact figures of the chosen lags in each series. Percentiles are by nearest rank.
WITH sorted AS (
    SELECT ${series} AS series, count(*) AS n, array_sort(array_agg(${lag})) AS lags,
           -- Summed in two parts, since a year of lags in nanoseconds overflows one.
           sum(${lag} >> 20) AS high, sum(${lag} & 1048575) AS low
    FROM ${rows}
    WHERE chosen
    GROUP BY 1
)
SELECT series, n AS count, lags[1] AS minimum, lags[n] AS maximum,
       CAST(round((CAST(high AS DOUBLE) * 1048576 + low) / n) AS BIGINT) AS average,
       (lags[(n + 1) / 2] + lags[n / 2 + 1]) / 2 AS median,
       lags[(n * 95 + 99) / 100] AS p95,
       lags[(n * 99 + 99) / 100] AS p99
FROM sorted
