-- A replica id's changes travel in order. These are the required ones of which an earlier and a later one
-- arrived in one unbroken stretch of the receiver's log. No two clocks are compared.
--
-- In the order of CSNs, a change lies within a stretch if one that began before it has not ended. A join would try every pair.
WITH ordered AS (
    SELECT *, max(last_tick) OVER (PARTITION BY server_id, replica_no ORDER BY tick, change NULLS FIRST
                                   ROWS UNBOUNDED PRECEDING) AS covered_to
    FROM (
        SELECT server_id, replica_no, tick, change, CAST(NULL AS BIGINT) AS last_tick FROM possible_losses WHERE skipped
        UNION ALL
        SELECT server_id, replica_no, first_tick, NULL, last_tick FROM ends_near_losses
    )
)
SELECT DISTINCT change, server_id FROM ordered WHERE change IS NOT NULL AND tick <= covered_to
