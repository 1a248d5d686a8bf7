-- The slowest delivery of a change in the time range, if there is any.
SELECT l.series, l.lag
FROM (SELECT change FROM change_facts WHERE in_range ORDER BY global_lag DESC, change LIMIT ${NOTABLE_CHANGES}) c
JOIN link_facts l ON c.change = l.change
ORDER BY l.lag DESC, l.series
LIMIT 1
