-- Each replica's arrivals on each server in 16 seconds of CSNs. `behind` is the least by which one
-- came after the time that its CSN spells, and `longest` the most by which one came after its origin's line.
WITH dated AS (SELECT *, change / ${replicas} + ${base_tick} AS tick FROM arrival_facts),
-- One number groups fastest.
grouped AS (
    SELECT ((tick >> ${SPAN_BITS}) * ${replicas} + change % ${replicas}) * ${servers} + server_id AS key,
           min(time - (tick >> ${SEQUENCE_BITS}) * ${1s}) AS behind,
           max(wait) AS longest, bool_or(chosen) AS chosen, max(time) AS last_time, min(change) AS first_change
    FROM dated
    GROUP BY 1
)
SELECT first_change % ${replicas} AS replica_no, CAST(key % ${servers} AS INT) AS server_id,
       key / (${replicas} * ${servers}) AS span, * EXCEPT (key)
FROM grouped
