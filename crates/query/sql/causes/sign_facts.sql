-- The signs of the access logs, with the server behind each connection. Clients fail too, so a failure counts only
-- if it comes from another server or a known sender, and a bind only if it is under a name that senders use.
-- Where no sender ever got through, a replication manager's name is enough.
WITH senders AS (SELECT DISTINCT server, peer, bind_dn FROM routes WHERE replicated)
SELECT s.server_id, nullif(coalesce(p.given_id, p.owner_id), s.server_id) AS sender_id, g.kind,
       CAST(g.time AS BIGINT) AS start, CAST(g.last_time AS BIGINT) AS "end", g.repeats,
       g.dn, g.err, g.operation, g.file, g.line
FROM (SELECT DISTINCT bind_dn FROM senders) named
RIGHT JOIN (
    (SELECT DISTINCT server, peer FROM senders) known
    RIGHT JOIN (
        peers p
        RIGHT JOIN (server_list s JOIN signs g ON s.stored = g.server)
                ON p.receiver_id = s.server_id AND p.address = g.peer
               AND coalesce(CAST(g.time AS BIGINT) >= p.since, true) AND coalesce(CAST(g.time AS BIGINT) < p.until, true)
    ) ON known.server = g.server AND known.peer = g.peer
) ON named.bind_dn = lower(g.dn)
WHERE g.kind NOT IN ('bind_failed', 'no_bind_entry', 'no_bind', 'tls_failed', 'tear', 'unanswered')
   OR (g.kind NOT IN ('tear', 'unanswered') AND (known.peer IS NOT NULL OR coalesce(p.given_id, p.owner_id) <> s.server_id)
       AND (named.bind_dn IS NOT NULL OR coalesce(g.dn, '') = '' OR lower(g.dn) LIKE '%cn=config' OR lower(g.dn) LIKE '%repl%'))
   OR (g.kind IN ('bind_failed', 'no_bind_entry') AND lower(g.dn) LIKE '%repl%,cn=config' AND (SELECT count(*) FROM senders) = 0)
