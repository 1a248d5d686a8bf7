-- When a client last asked each server anything in the last two hours of its log, and the shortest interval at which
-- one was probing it until then: with searches or anonymous binds, whose last four intervals are alike.
-- Other servers do not count, and one probe can straddle two seconds.
WITH asked AS (
    SELECT s.server_id, o.client_ip, CAST(o.time AS BIGINT) / ${1s} * ${1s} AS second
    FROM (server_list s JOIN coverage c ON c.server_id = s.server_id)
    JOIN operations o ON o.server = s.stored AND CAST(o.time AS BIGINT) / ${1s} * ${1s} > c.last_time - ${PROBED}
    WHERE o.time >= ${logged_start} AND (o.kind = 'SRCH' OR (o.kind = 'BIND' AND coalesce(o.dn, '') = ''))
      AND o.err IS NOT NULL AND NOT o.internal AND o.client_ip IS NOT NULL
    GROUP BY 1, 2, 3
    QUALIFY row_number() OVER (PARTITION BY s.server_id, o.client_ip ORDER BY second DESC) <= 12
),
waits AS (
    SELECT a.*, a.second - lag(a.second) OVER (PARTITION BY a.server_id, a.client_ip ORDER BY a.second) AS wait
    FROM asked a LEFT ANTI JOIN route_facts r ON r.server_id = a.server_id AND r.peer = a.client_ip
),
clients AS (
    SELECT server_id, max(second) AS last_time, max(wait) FILTER (WHERE counts) AS longest,
           count(*) FILTER (WHERE counts) = 4 AND max(wait) FILTER (WHERE counts) <= 2 * min(wait) FILTER (WHERE counts) AS is_regular
    FROM (SELECT *, wait > ${1s}
                    AND row_number() OVER (PARTITION BY server_id, client_ip, wait > ${1s} ORDER BY second DESC) <= 4 AS counts
          FROM waits)
    GROUP BY server_id, client_ip
),
ended AS (SELECT *, max(last_time) OVER (PARTITION BY server_id) AS last_asked FROM clients)
SELECT server_id, last_asked, min(longest) AS every
FROM ended
WHERE is_regular AND last_asked - last_time <= 2 * longest
GROUP BY server_id, last_asked
