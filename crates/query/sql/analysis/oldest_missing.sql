-- The oldest changes that are missing somewhere.
SELECT DISTINCT change FROM gap_facts WHERE status = 'missing' AND (in_range OR ${open_ended}) ORDER BY change LIMIT ${NOTABLE_CHANGES}
