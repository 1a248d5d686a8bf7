-- The witnesses of the past, and all those of a range of CSNs after it.
SELECT * FROM witnesses WHERE csn_tick BETWEEN ${first_tick} AND ${last_tick}
UNION ALL
SELECT * FROM past_witnesses
