-- A replica id's changes travel in order. These are the required ones of which an earlier and a later one
-- arrived in one unbroken stretch of the receiver's log. No two clocks are compared.
WITH interruptions AS (
    SELECT server_id, from_time, to_time FROM breaks WHERE kind <> 'pause'
    UNION ALL
    SELECT receiver_id, started, coalesce(ended, abandoned, started) FROM all_sessions WHERE entries > 0
    UNION ALL
    -- A task that imports or restores takes the database a moment after it is added.
    SELECT s.server_id, CAST(g.time AS BIGINT) - s.shift, CAST(g.time AS BIGINT) - s.shift + ${TASK_START}
    FROM server_list s JOIN signs g ON s.stored = g.server AND g.kind = 'restored'
    UNION ALL
    SELECT server_id, unnest([first_time, last_time]), unnest([first_time, last_time]) FROM coverage
),
wanted AS (SELECT DISTINCT server_id, replica_no FROM possible_losses WHERE skipped),
hours AS (
    SELECT *, unnest(range(since / ${LONG_CELL}, until / ${LONG_CELL} + 1)) AS hour
    FROM (
        SELECT server_id, from_time AS until,
               max(to_time) OVER (PARTITION BY server_id ORDER BY from_time, to_time
                                  ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS since
        FROM interruptions
        WHERE server_id IN (SELECT server_id FROM wanted)
    )
),
stretches AS (
    SELECT k.server_id, k.replica_no, min(w.csn_tick) AS first_tick, max(w.csn_tick) AS last_tick
    FROM hours h
    JOIN ((SELECT k.* FROM wanted JOIN route_keys k USING (server_id, replica_no) WHERE k.replicated AND k.preference = 0) k
          JOIN writes w ON k.route = ${route})
      ON h.server_id = k.server_id AND h.hour = (CAST(w.time AS BIGINT) - k.shift) / ${LONG_CELL}
     AND CAST(w.time AS BIGINT) - k.shift BETWEEN h.since AND h.until
    GROUP BY k.server_id, k.replica_no, h.since
),
-- In the order of CSNs, a change lies within a stretch if one that began before it has not ended.
-- A join would try every pair, and a log that was filtered has a stretch for every few lines.
ordered AS (
    SELECT *, max(last_tick) OVER (PARTITION BY server_id, replica_no ORDER BY tick, change NULLS FIRST
                                   ROWS UNBOUNDED PRECEDING) AS covered_to
    FROM (
        SELECT server_id, replica_no, tick, change, CAST(NULL AS BIGINT) AS last_tick FROM possible_losses WHERE skipped
        UNION ALL
        SELECT server_id, replica_no, first_tick, NULL, last_tick FROM stretches
    )
)
SELECT DISTINCT change, server_id FROM ordered WHERE change IS NOT NULL AND tick <= covered_to
