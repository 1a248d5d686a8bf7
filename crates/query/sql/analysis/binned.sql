-- Puts each chosen lag in a bin, so that `statistics` has to sort only the bins that hold a percentile.
-- Bins widen with the lag. A bin's number has its series above the 26 bits of its place.
SELECT ${lag} AS lag,
       (CAST(${series} AS BIGINT) << 26) + (1 << 25) + CAST(signum(${lag}) * sqrt(abs(${lag})) / 300 AS BIGINT) AS bin
FROM ${rows}
WHERE chosen
