-- From when until when each server had each of its addresses. An address passes to another host
-- only where its earlier owners have all fallen silent or moved on; otherwise they share it.
WITH uses AS (
    SELECT s.server_id, s.host_key, a.address, a.address LIKE '127.%' OR a.address IN ('::1', 'local') AS loopback,
           min(CAST(a.first_time AS BIGINT)) AS first_used, max(CAST(a.last_time AS BIGINT)) AS last_used
    FROM server_list s JOIN addresses a ON s.stored = a.server
    GROUP BY 1, 2, 3, 4
),
held AS (
    SELECT u.server_id, u.host_key, u.address, u.loopback,
           CASE WHEN min(u.last_used) OVER own < u.first_used THEN u.first_used ELSE c.first_time END AS first_time,
           CASE WHEN max(u.first_used) OVER own > u.last_used THEN u.last_used ELSE c.last_time END AS last_time
    FROM coverage c RIGHT JOIN uses u ON c.server_id = u.server_id
    WINDOW own AS (PARTITION BY u.server_id, u.loopback)
),
handed_over AS (
    SELECT *,
           CASE WHEN NOT loopback AND first_time > max(last_time) OVER earlier AND host_key <> last_value(host_key) OVER earlier
                THEN max(last_time) OVER earlier / 2 + first_time / 2 END AS handover
    FROM held
    WINDOW earlier AS (PARTITION BY address ORDER BY first_time, server_id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
)
SELECT server_id, host_key, address, loopback,
       max(handover) OVER (PARTITION BY address ORDER BY first_time, server_id) AS since,
       min(handover) OVER (PARTITION BY address ORDER BY first_time DESC, server_id DESC
                           ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS until
FROM handed_over
