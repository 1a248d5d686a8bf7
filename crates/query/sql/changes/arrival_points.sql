-- What the statistics and the charts need of each chosen arrival.
SELECT change, series, time, lag, wait, duration, replicated, estimated, chosen FROM arrival_facts WHERE chosen
