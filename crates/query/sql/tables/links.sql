-- One row for each delivery, with the time that it took from its real sender, and where that went.
SELECT l.suffix, l.csn, p.first AS sender, p.second AS receiver, l.time, l.lag / 1e9 AS lag,
       (l.lag - l.queued - l.applied) / 1e9 AS waited, l.queued / 1e9 AS queued, l.applied / 1e9 AS applied
FROM pair_names p JOIN named_links l ON p.series = l.series
WHERE l.chosen
