-- How many writes fall in each minute or so of CSNs, so that the work can be cut into even slices.
SELECT csn_tick / ${COUNTED_TICKS} * ${COUNTED_TICKS} AS first_tick, count(*) AS writes
FROM writes
WHERE csn_tick BETWEEN ${first_tick} AND ${last_tick}
GROUP BY 1
