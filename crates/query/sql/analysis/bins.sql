-- The lags in each bin.
SELECT bin, count(*) AS n, min(lag) AS minimum, max(lag) AS maximum,
       -- Summed in two parts, since a year of lags in nanoseconds overflows one.
       sum(lag >> 20) AS high, sum(lag & 1048575) AS low
FROM binned
GROUP BY bin
