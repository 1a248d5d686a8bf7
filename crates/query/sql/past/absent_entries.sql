-- Each absent ADD with its entry.
SELECT a.change, a.server_id, w.csn_tick AS tick, w.kind, w.entry
FROM absent_writes w JOIN absences a ON w.change = a.change
WHERE w.kind = 'ADD'
