-- The sessions that can be of a suffix under analysis.
SELECT * EXCEPT (elsewhere, peer) FROM placed_sessions WHERE NOT elsewhere
