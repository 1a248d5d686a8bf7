-- One row for each two consecutive arrivals of a change.
SELECT h.suffix, h.csn, p.first AS from_server, p.second AS to_server, h.time, h.lag / 1e9 AS lag
FROM pair_names p JOIN named_hops h ON p.series = h.series
