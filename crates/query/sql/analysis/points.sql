-- Every point, where nothing is sampled.
SELECT series, change, time, lag FROM ${rows} WHERE chosen
