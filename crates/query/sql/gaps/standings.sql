-- Each suffix on each server, held or not: what has wiped its slate, and when it last took a change or failed to.
-- `csn_delay` is how long after its CSN's time the oldest change came.
WITH traffic AS (
    SELECT suffix_id, server_id, max(last_time) FILTER (WHERE NOT failed) AS last_received,
           max(last_time) FILTER (WHERE failed) AS last_failure,
           first_value(first_time - (first_tick >> ${SEQUENCE_BITS}) * ${1s} ORDER BY first_tick, first_time)
               FILTER (WHERE first_tick IS NOT NULL) AS csn_delay
    FROM route_facts
    WHERE replicated
    GROUP BY 1, 2
)
SELECT d.suffix_id, d.server_id, h.server_id IS NOT NULL AS holds, h.is_only, h.last_time AS last_change,
       r.server_id IS NOT NULL AS retired,
       l.time AS departed, d.acknowledged, i.time AS initialised, i.imported,
       t.last_received, t.last_failure, t.csn_delay
FROM decisions d
LEFT JOIN holders h ON h.suffix_id = d.suffix_id AND h.server_id = d.server_id
LEFT JOIN initialised i ON i.suffix_id = d.suffix_id AND i.server_id = d.server_id
LEFT JOIN departures l ON l.suffix_id = d.suffix_id AND l.server_id = d.server_id
LEFT JOIN retirements r ON r.suffix_id = d.suffix_id AND r.server_id = d.server_id
LEFT JOIN traffic t ON t.suffix_id = d.suffix_id AND t.server_id = d.server_id
