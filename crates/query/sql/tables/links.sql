-- One row for each delivery, with the time that it took from its real sender.
SELECT l.suffix, l.csn, p.first AS sender, p.second AS receiver, l.time, l.lag / 1e9 AS lag
FROM pair_names p JOIN named_links l ON p.series = l.series
WHERE l.chosen
