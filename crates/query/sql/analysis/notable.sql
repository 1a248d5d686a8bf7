-- The slowest changes, and the oldest that are missing somewhere.
(SELECT change, false AS missing FROM change_facts WHERE chosen ORDER BY global_lag DESC, change LIMIT ${NOTABLE_CHANGES})
UNION ALL
(SELECT DISTINCT change, true AS missing FROM gap_facts WHERE chosen AND status = 'missing' ORDER BY change LIMIT ${NOTABLE_CHANGES})
