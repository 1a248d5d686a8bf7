-- What the clocks are estimated from. A long past adds a sample of its own.
SELECT series, slot, beat, first_time, last_time, first_sent, least_lag, greatest_lag, first_change FROM beats
UNION ALL
SELECT * FROM origin_beats
