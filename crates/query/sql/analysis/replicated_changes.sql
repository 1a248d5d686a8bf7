-- The changes that have a lag, since two servers logged them.
SELECT * FROM change_facts WHERE servers > 1
