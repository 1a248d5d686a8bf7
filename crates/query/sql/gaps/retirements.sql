-- The replicas that have been retired or have left. A retirement lapses when the server takes a change again.
SELECT d.suffix_id, d.server_id
FROM decisions d
LEFT JOIN holders h ON h.suffix_id = d.suffix_id AND h.server_id = d.server_id
LEFT JOIN departures l ON l.suffix_id = d.suffix_id AND l.server_id = d.server_id
WHERE greatest(d.retired, l.time) IS NOT NULL AND coalesce(h.last_time <= greatest(d.retired, l.time), true)
