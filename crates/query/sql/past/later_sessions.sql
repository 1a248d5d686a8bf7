-- One row: how many sessions are not of the past.
SELECT count(*) AS sessions FROM sessions WHERE started >= ${sessions_start}
