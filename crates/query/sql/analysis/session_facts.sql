-- The sessions that can be of a suffix under analysis.
SELECT * EXCEPT (elsewhere) FROM placed_sessions WHERE NOT elsewhere
