-- The CSNs of the changes that have an arrival in the time range.
SELECT min(csn_tick) AS first_tick, max(csn_tick) AS last_tick
FROM writes
WHERE time BETWEEN ${logged_start} AND ${logged_end}
