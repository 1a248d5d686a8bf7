-- `spread` in each slot.
SELECT (change / ${replicas} + ${base_tick}) / ${SLOT_TICKS} AS slot, max(servers) > 1 AS seen_twice FROM change_facts GROUP BY 1
