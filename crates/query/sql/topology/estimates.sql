-- A JSON origin's own writes, matched to their CSNs by entry, kind and order.
-- Order is enough where both sides have equally many. Those matches show how far the CSNs' seconds
-- lie from the origin's clock, which checks them and pairs the rest by nearness in time.
WITH own_changes AS (
    SELECT p.replica_no, p.origin_id, c.*, (c.csn_tick >> ${SEQUENCE_BITS}) * ${1s} AS csn_time,
           (c.csn_tick >> ${SEQUENCE_BITS}) / 3600 AS csn_hour
    FROM replicas p
    JOIN unowned_changes c ON c.suffix_id = p.suffix_id AND c.replica_id = p.replica_id AND p.subsequence = 0
),
by_order AS (
    SELECT c.replica_no, c.csn_tick, c.csn_hour, w.server_id, w.entry, w.kind, w.place, w.time - c.csn_time AS ahead
    FROM own_changes c
    JOIN json_client_writes w
      ON w.server_id = c.origin_id AND w.entry = c.entry AND w.kind = c.kind AND w.place = c.place AND w.alike = c.alike
),
usual AS (
    SELECT replica_no, csn_hour, CAST(median(ahead) AS BIGINT) AS ahead FROM by_order GROUP BY replica_no, csn_hour
),
trusted AS (
    SELECT o.* FROM usual u JOIN by_order o USING (replica_no, csn_hour) WHERE abs(o.ahead - u.ahead) <= ${MATCH_TOLERANCE}
),
left_over AS (
    SELECT c.*, c.csn_time + u.ahead AS expected,
           unnest([(c.csn_time + u.ahead) / ${MATCH_STEP} - 1, (c.csn_time + u.ahead) / ${MATCH_STEP},
                   (c.csn_time + u.ahead) / ${MATCH_STEP} + 1]) AS slot
    FROM own_changes c
    JOIN usual u USING (replica_no, csn_hour)
    LEFT ANTI JOIN trusted t ON t.replica_no = c.replica_no AND t.csn_tick = c.csn_tick
),
near AS (
    SELECT c.replica_no, c.csn_tick, w.server_id, w.entry, w.kind, w.place, abs(w.time - c.expected) AS distance
    FROM left_over c
    JOIN json_client_writes w ON w.server_id = c.origin_id AND w.entry = c.entry AND w.kind = c.kind AND w.time / ${MATCH_STEP} = c.slot
    LEFT ANTI JOIN trusted t ON t.server_id = w.server_id AND t.entry = w.entry AND t.kind = w.kind AND t.place = w.place
),
matches AS (
    SELECT replica_no, csn_tick, server_id, entry, kind, place FROM trusted
    UNION ALL
    SELECT replica_no, csn_tick, server_id, entry, kind, place FROM near
    QUALIFY row_number() OVER (PARTITION BY replica_no, csn_tick ORDER BY distance, place) = 1
        AND row_number() OVER (PARTITION BY server_id, entry, kind, place ORDER BY distance, csn_tick) = 1
)
SELECT m.replica_no, m.csn_tick, w.*
FROM matches m
JOIN json_client_writes w ON w.server_id = m.server_id AND w.entry = m.entry AND w.kind = m.kind AND w.place = m.place
