-- Counts the chosen values of each series and bucket of time in bins that are 3% wide, so that the
-- bands need no memory for the values themselves. A bin's number has 12 bits each of bucket and place.
SELECT (CAST(${series} AS BIGINT) << 24) + ((${time} / ${band} - ${first_bucket}) << 12)
       + 2048 + CAST(signum(${value}) * ln(1 + abs(${value}) / 1e5) * 34 AS BIGINT) AS bin,
       count(*) AS n, min(${value}) AS lowest, max(${value}) AS highest
FROM ${rows}
WHERE chosen AND ${value} IS NOT NULL
GROUP BY 1
