-- Exact figures of the chosen lags in each series.
WITH sorted AS (SELECT bin, array_sort(array_agg(lag)) AS lags FROM wanted_lags GROUP BY bin)
SELECT series, n AS count, minimum, maximum, average,
       (max(lags[lower]) FILTER (WHERE lower > 0) + max(lags[upper]) FILTER (WHERE upper > 0)) / 2 AS median,
       max(lags[p95]) FILTER (WHERE p95 > 0) AS p95,
       max(lags[p99]) FILTER (WHERE p99 > 0) AS p99
FROM wanted_bins w JOIN sorted s ON w.bin = s.bin
GROUP BY series, n, minimum, maximum, average
