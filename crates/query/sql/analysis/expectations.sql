-- For each replica on each server that holds its suffix: all that decides the status of a gap there.
WITH completed AS (
    -- When each sender last began a session that it completed, by the reference clock.
    SELECT s.sender_id, s.suffix_id, max(s.started - o.ahead) AS time
    FROM clock_offsets o JOIN session_facts s ON o.server_id = s.receiver_id
    WHERE s.ended IS NOT NULL AND s.entries = 0
    GROUP BY s.sender_id, s.suffix_id
),
origin_sessions AS (
    SELECT p.replica_no,
           max(c.time) FILTER (WHERE c.sender_id = p.origin_id) AS own,
           max(c.time) FILTER (WHERE c.sender_id IS NULL) AS anonymous
    FROM replicas p JOIN completed c ON coalesce(c.suffix_id, p.suffix_id) = p.suffix_id
    GROUP BY p.replica_no
),
-- A seam is a hole too if the server was meanwhile sending changes that its log lacks.
holes AS (
    SELECT server_id, to_time FROM breaks WHERE kind = 'hole'
    UNION ALL
    SELECT b.server_id, b.to_time
    FROM breaks b
    JOIN route_facts f ON f.sender_id = b.server_id AND f.last_time BETWEEN b.from_time AND b.to_time
    JOIN receipts own ON own.server_id = b.server_id AND own.suffix_id = f.suffix_id AND own.replica_id = f.replica_id
    WHERE b.kind = 'seam' AND NOT f.keep_alive AND f.last_tick > own.last_tick
),
-- Servers that send in a suffix without a replica id that we know of.
unplaced AS (
    SELECT DISTINCT r.suffix_id, r.sender_id
    FROM receipts r LEFT ANTI JOIN origins o ON o.suffix_id = r.suffix_id AND o.origin_id = r.sender_id
)
SELECT p.replica_no, h.server_id, o.ahead, o.doubt, c.first_time, c.last_time, i.time AS initialised, r.last_tick,
       holes.last_end AS unbroken_since, s.own AS origin_session,
       CASE WHEN s.own IS NULL THEN s.anonymous END AS possible_origin_session,
       p.origin_id IS NULL AND r.server_id IS NULL
           AND (u.sender_id IS NOT NULL OR (h.last_time IS NOT NULL AND s.anonymous IS NOT NULL)) AS may_be_origin,
       p.origin_id IS NULL AS origin_unknown
FROM holders h
JOIN replicas p ON p.suffix_id = h.suffix_id
JOIN clock_offsets o ON o.server_id = h.server_id
JOIN coverage c ON c.server_id = h.server_id
LEFT JOIN initialised i ON i.server_id = h.server_id AND i.suffix_id = h.suffix_id
LEFT JOIN receipts r ON r.server_id = h.server_id AND r.suffix_id = h.suffix_id AND r.replica_id = p.replica_id
LEFT JOIN origin_sessions s ON s.replica_no = p.replica_no
LEFT JOIN unplaced u ON u.suffix_id = h.suffix_id AND u.sender_id = h.server_id
LEFT JOIN (SELECT server_id, max(to_time) AS last_end FROM holes GROUP BY server_id) holes ON holes.server_id = h.server_id
