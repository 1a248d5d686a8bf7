-- Sessions that replaced a receiver's whole copy of a suffix.
SELECT receiver_id, sender_id, suffix_id, started AS start, ended, abandoned, entries, file, line
FROM all_sessions
WHERE entries > 0
