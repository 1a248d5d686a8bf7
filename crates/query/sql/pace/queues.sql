-- The changes of each replica id that are still to come to a server, how many of them were made `lately` and `just_now`, before the
-- logs end at `until`, and the latest `deliveries` from that queue. A time range with an end has no row.
WITH ends AS (
    SELECT e.replica_no, e.server_id, CAST(e.suffix_id * ${servers} + e.server_id AS INT) AS series, e.last_time,
           greatest(e.last_time, c.last_time - o.latest + e.latest) AS until
    FROM (coverage c JOIN clock_offsets o ON o.server_id = c.server_id) RIGHT JOIN expectations e ON c.server_id = e.origin_id
    WHERE ${open_ended}
),
lacking AS (
    SELECT e.replica_no, e.server_id, e.series, e.last_time, e.until, count(*) AS changes,
           count(*) FILTER (WHERE g.modifies) AS modifications,
           min(g.made) AS oldest, min(g.change) AS first_change, min(g.change) FILTER (WHERE NOT g.modifies) AS first_required,
           count(*) FILTER (WHERE g.made > e.until - ${PACE_WINDOW}) AS lately,
           count(*) FILTER (WHERE g.made > e.until - ${PEAK_WINDOW}) AS just_now
    FROM ends e JOIN gap_facts g ON e.replica_no = g.replica_no AND e.server_id = g.server_id
    WHERE g.reason IN ('missing', 'after_log') AND NOT g.overtaken
    GROUP BY 1, 2, 3, 4, 5
),
-- What comes well after a later change of its id was made has been in the queue.
delivered AS (
    SELECT l.replica_no, l.server_id, count(*) AS deliveries, min(a.time) AS first_time, max(a.time) AS last_time,
           min(a.change) AS first_delivered
    FROM (SELECT *, greatest(oldest + ${BACKLOG_LAG} + ${resolution}, last_time - ${PACE_WINDOW}) AS since FROM lacking) l
    JOIN arrival_points a ON l.series = a.series AND l.replica_no = a.change % ${replicas} AND a.time >= l.since
    GROUP BY 1, 2
)
SELECT l.* EXCEPT (series, last_time), coalesce(d.deliveries, 0) AS deliveries, d.first_time, d.last_time, d.first_delivered
FROM delivered d RIGHT JOIN lacking l ON d.replica_no = l.replica_no AND d.server_id = l.server_id
