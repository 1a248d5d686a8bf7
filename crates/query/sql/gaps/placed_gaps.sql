-- Each absence with when the change was `made`, by the clock of the server that lacks it. It is `overtaken` if a later change of its
-- replica id arrived. `verdict` is its reason where that does not depend on the link.
WITH joined AS (
    SELECT g.*, e.* EXCEPT (server_id), coalesce(g.change < e.last_received_change, false) AS overtaken,
           g.seen - o.ahead + e.ahead AS usually, g.seen - o.latest + e.latest AS lately, o.doubt + e.doubt AS doubts
    FROM expectations e
    JOIN (clock_offsets o JOIN open_absences g ON o.server_id = g.seen_on)
      ON e.server_id * ${replicas} + e.replica_no = g.server_id * ${replicas} + g.change % ${replicas}
),
dated AS (
    SELECT *, CASE WHEN overtaken OR lately < first_time THEN usually ELSE lately END AS made,
           -- By a clock that moved, a change may be older than it looks. Without its origin's line, it may be as old as its CSN.
           CASE WHEN overtaken THEN doubts ELSE 0 END
           + CASE WHEN on_origin THEN 0
                  ELSE ${ESTIMATE_DOUBT}
                       + greatest(usually - ((change / ${replicas} + ${base_tick}) >> ${SEQUENCE_BITS}) * ${1s} - csn_delay, 0)
             END AS slack
    FROM joined
),
unlogged AS (
    SELECT server_id, kind, since, to_time, unnest(range(since / ${MEDIUM_CELL}, to_time / ${MEDIUM_CELL} + 1)) AS cell
    FROM (
        -- What was made just before a break would have been logged in it, or was still in the buffer at a crash.
        SELECT server_id, kind, to_time,
               greatest(from_time - CASE kind WHEN 'restart' THEN ${LOG_BUFFER} ELSE ${SAME_MOMENT} END,
                        lag(to_time) OVER (PARTITION BY server_id ORDER BY to_time, kind)) AS since
        FROM breaks
        WHERE kind <> 'pause'
    )
),
decided AS (
    SELECT change, server_id, max(verdict) AS verdict
    FROM (SELECT *, 'unlogged' AS verdict FROM unlogged_arrivals UNION ALL SELECT *, 'lost' FROM skipped_in_order)
    GROUP BY 1, 2
)
SELECT p.change, p.replica_no, p.suffix_id, p.server_id, p.seen, p.seen_on, p.made, p.last_time - p.made AS age, p.in_range, p.chosen,
       p.on_origin, p.on_origin OR p.origin_id IS NULL AS from_client, p.only_on_origin, p.required, p.owed, p.overtaken, p.is_cleaned,
       p.last_time - p.made >= ${grace} + least(p.doubts, ${CLOCK_MARGIN}) AS overdue,
       p.hourly AND p.last_time - p.made > ${KEEP_ALIVES_OVERDUE} AS outlasts_keep_alives,
       coalesce(p.made < p.unbroken_since, false) AS before_hole,
       CASE WHEN p.retired THEN 'retired' WHEN p.made <= p.acknowledged THEN 'acknowledged' END AS settled,
       -- It may have arrived before the restart, if the server has taken changes since and none of them is an older one of its id.
       CASE WHEN u.kind = 'restart' AND (p.overtaken OR (p.last_received > u.to_time AND coalesce(p.last_of_replica < u.to_time, true)))
            THEN u.since END AS restart,
       CASE WHEN p.is_excerpt THEN 'excerpt'
            WHEN p.made - p.slack <= p.initialised THEN 'before_init'
            WHEN t.change IS NOT NULL THEN 'superseded'
            WHEN p.may_be_origin AND NOT p.on_origin AND p.made - p.slack >= p.first_time THEN 'may_be_origin'
            WHEN p.passed_on THEN 'unlogged'
            WHEN d.verdict IS NOT NULL THEN d.verdict
            WHEN p.made - p.slack < p.first_time AND coalesce(p.change < p.first_received, true) THEN 'before_log'
            WHEN u.kind = 'tear' OR (p.overtaken AND u.kind <> 'restart') THEN 'hole'
            WHEN p.made <= p.imported THEN 'unproven'
       END AS verdict
FROM superseded_changes t
RIGHT JOIN (
    decided d
    RIGHT JOIN (unlogged u RIGHT JOIN dated p
                  ON u.server_id = p.server_id AND u.cell = p.made / ${MEDIUM_CELL} AND p.made > u.since AND p.made <= u.to_time)
            ON d.change = p.change AND d.server_id = p.server_id
) ON t.change = p.change
