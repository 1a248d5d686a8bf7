-- Two servers that both took clients' writes under one replica id. The later `succeeded` the former if that
-- had stopped by then, and has since fallen silent, received the id's changes, or taken another id.
-- A few such writes among many received are no claim: a log that lacks a session's start shows them too.
SELECT a.suffix_id, a.replica_id, a.server_id AS former_id, b.server_id AS later_id, b.first_own_tick AS since_tick,
       b.first_own AS start, greatest(a.last_own, b.last_own) AS "end",
       a.last_own_tick < b.first_own_tick
           AND (c.last_time <= b.first_own + ${CLOCK_MARGIN} OR coalesce(a.received_tick >= b.first_own_tick, false)
                OR a.newest_own_tick > a.last_own_tick) AS succeeded,
       a.own_writes * ${OWN_WRITES_ONE_IN} > a.received AND b.own_writes * ${OWN_WRITES_ONE_IN} > b.received AS credible
FROM (SELECT *, max(last_own_tick) OVER (PARTITION BY suffix_id, server_id) AS newest_own_tick FROM receipts WHERE from_clients) a
JOIN receipts b ON b.suffix_id = a.suffix_id AND b.replica_id = a.replica_id AND b.from_clients
               AND (a.first_own_tick < b.first_own_tick OR (a.first_own_tick = b.first_own_tick AND a.server_id < b.server_id))
JOIN coverage c ON c.server_id = a.server_id
