-- The slowest of the chosen changes.
SELECT change FROM replicated_changes WHERE chosen ORDER BY global_lag DESC, change LIMIT ${NOTABLE_CHANGES}
