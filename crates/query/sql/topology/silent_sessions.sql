-- Total initialisations of servers that logged no change afterwards.
SELECT s.* FROM silent_servers q JOIN sessions s ON s.server = q.stored WHERE s.entries > 0
