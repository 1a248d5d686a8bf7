-- Clients' writes to the suffixes in each bucket of time. A subtree can lie above a suffix that is nested deeply.
WITH wanted AS (
    SELECT DISTINCT t.subtree
    FROM suffix_list x
    JOIN (SELECT DISTINCT subtree FROM tallies) t
      ON ends_with(concat(',', t.subtree), concat(',', x.normal)) OR ends_with(x.normal, concat(',', t.subtree))
),
timed AS (
    SELECT s.server_id, CAST(t.time AS BIGINT) - c.ahead AS time, t.client_ip, t.bind_dn, t.subtree, t.writes
    FROM (server_list s JOIN clock_offsets c ON c.server_id = s.server_id)
    JOIN (wanted w JOIN tallies t ON w.subtree = t.subtree) ON s.stored = t.server
)
SELECT time / ${width} * ${width} AS start, server_id, client_ip, bind_dn, subtree, sum(writes) AS writes
FROM timed
WHERE time BETWEEN ${first_time} - ${TALLY} AND ${last_time}
GROUP BY 1, 2, 3, 4, 5
