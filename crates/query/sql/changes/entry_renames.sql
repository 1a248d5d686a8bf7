-- Each rename once, however many servers logged it.
SELECT DISTINCT tick, old_dn, new_dn FROM renames
