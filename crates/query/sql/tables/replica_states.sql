-- One row for each suffix on each server.
SELECT * FROM replica_list
