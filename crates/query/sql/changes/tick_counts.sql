-- How many writes fall in each 64 seconds of CSNs, so that the work can be cut into even slices.
SELECT (csn_tick >> 22) << 22 AS first_tick, count(*) AS writes
FROM writes
WHERE csn_tick BETWEEN ${first_tick} AND ${last_tick}
GROUP BY 1
