-- One row for each LDAP operation, at the time that its server logged.
-- The DN of a bind names a client, and one below cn=config can name an agreement, a host or a replication manager.
SELECT ${shown_server} AS server, time, conn, op, kind,
       CASE WHEN ${show_text} OR (kind <> 'BIND' AND dn !~* ', *cn *= *config *$') THEN ${shown_dn} END AS dn,
       CASE WHEN ${show_text} THEN filter END AS filter,
       CASE WHEN ${show_text} THEN bind_dn END AS bind_dn,
       CASE WHEN ${show_places} THEN client_ip END AS client_ip,
       err, nentries, wtime_ns / 1e9 AS wtime, optime_ns / 1e9 AS optime, etime_ns / 1e9 AS etime,
       notes, csn, internal, CASE WHEN ${show_places} THEN file END AS file, line, oid
FROM operations
