-- Of each replica on each server in each slot: the first four spans, which make a level for `estimated_waits`;
-- the last, for `lapses`; and those in which a change took long, whichever way the clocks are wrong, for `waits`.
WITH spans AS (SELECT *, (span << ${SPAN_BITS}) / ${SLOT_TICKS} AS slot FROM csn_spans),
slots AS (
    SELECT replica_no, server_id, slot, array_sort(array_agg(span))[4] AS fourth, max(span) AS last, min(longest) AS shortest
    FROM spans
    GROUP BY 1, 2, 3
)
SELECT s.*, coalesce(s.longest >= least(t.shortest, 0) + ${STALL}, false) AS is_long
FROM slots t JOIN spans s ON s.replica_no = t.replica_no AND s.server_id = t.server_id AND s.slot = t.slot
WHERE s.span <= coalesce(t.fourth, s.span) OR s.span = t.last OR s.longest >= least(t.shortest, 0) + ${STALL}
