-- The lags in the bins that hold a percentile.
SELECT r.bin, r.lag FROM (SELECT bin FROM wanted_bins) w RIGHT SEMI JOIN binned r ON w.bin = r.bin
