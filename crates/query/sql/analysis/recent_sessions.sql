-- The sessions near the changes under analysis, and every total initialisation since.
SELECT *, started AS first_time, started AS last_time
FROM sessions
WHERE started >= ${sessions_start} AND (started <= ${sessions_end} OR entries > 0)
