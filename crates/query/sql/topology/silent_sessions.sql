-- Total initialisations of servers that logged no change afterwards.
SELECT s.*, s.started AS first_time, s.started AS last_time
FROM silent_servers q JOIN sessions s ON s.server = q.stored
WHERE s.entries > 0
