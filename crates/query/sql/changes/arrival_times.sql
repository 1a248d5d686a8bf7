-- One row: the times within which these changes arrived, by any server's own clock.
SELECT min(first_seen) - ${largest_correction} AS first_time, max(last_seen) + ${largest_correction} AS last_time FROM change_facts
