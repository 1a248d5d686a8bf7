-- The writes that give the same proofs as all would, whatever comes later: that of each absent change, the next one to the entry of an
-- absent ADD, and one for each end of a stretch.
SELECT * EXCEPT (change) FROM absent_writes
UNION
SELECT * FROM next_writes
UNION
SELECT route, unnest([first_tick, last_tick]), unnest([first_time, last_time]), NULL, NULL, NULL FROM all_stretch_ends
