-- How many chosen changes miss an objective: too slow, or missing somewhere.
SELECT count(*) AS late
FROM (SELECT DISTINCT change FROM gap_facts WHERE status = 'missing') m
RIGHT JOIN change_facts c ON m.change = c.change
WHERE c.chosen AND (c.global_lag > ${objective} OR m.change IS NOT NULL)
