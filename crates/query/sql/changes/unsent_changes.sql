-- One row for each unsent modification, in place of an absence on every other server.
SELECT change, seen, seen_on, in_range, chosen FROM incomplete_changes WHERE unsent
