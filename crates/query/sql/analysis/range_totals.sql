-- One row: the changes of the time range, whatever the other filters choose. The verdict rests on these.
SELECT count(*) AS changes, count(*) FILTER (WHERE servers > 1) AS measured, max(global_lag) FILTER (WHERE servers > 1) AS maximum
FROM change_facts
WHERE in_range
