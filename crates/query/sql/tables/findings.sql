-- One row for each finding, worst first.
SELECT * FROM finding_list
