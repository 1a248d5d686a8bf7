-- The writes of the few changes whose details are shown.
SELECT w.* FROM wanted RIGHT SEMI JOIN writes w ON wanted.csn_tick = w.csn_tick
