-- The gaps of the few changes whose details are shown.
SELECT g.change, g.server_id, g.status, g.age
FROM wanted w RIGHT SEMI JOIN all_gaps g ON w.csn_tick = g.change / ${replicas} + ${base_tick}
