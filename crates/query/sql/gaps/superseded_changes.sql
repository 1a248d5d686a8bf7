-- Each of `superseded` once.
SELECT DISTINCT change FROM superseded
