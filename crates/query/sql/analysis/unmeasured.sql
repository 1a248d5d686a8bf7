-- One row: how many chosen changes only one server logged.
SELECT count(*) AS changes FROM change_facts WHERE chosen AND servers = 1
