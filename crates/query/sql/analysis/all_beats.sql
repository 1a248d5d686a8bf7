-- What the clocks are estimated from. A long past adds a sample of its own.
SELECT series, first_time, last_time, first_sent, least_lag, greatest_lag, first_change FROM beats
UNION ALL
SELECT * EXCEPT (slot, beat) FROM origin_beats
