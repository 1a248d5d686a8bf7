-- One row for each LDAP operation, at the time that its server logged.
SELECT ${shown_server} AS server, time, conn, op, kind, ${shown_dn} AS dn,
       CASE WHEN ${show_text} THEN filter END AS filter,
       CASE WHEN ${show_text} THEN bind_dn END AS bind_dn,
       CASE WHEN ${show_places} THEN client_ip END AS client_ip,
       err, nentries, wtime_ns / 1e9 AS wtime, optime_ns / 1e9 AS optime, etime_ns / 1e9 AS etime,
       notes, csn, internal, CASE WHEN ${show_places} THEN file END AS file, line, oid
FROM operations
