-- Each of `twin_changes` once.
SELECT DISTINCT change FROM twin_changes
