-- The events, each with the kind that today's catalogue gives it.
SELECT e.* EXCEPT (kind), coalesce(r.kind, e.kind) AS kind
FROM revised_kinds r RIGHT JOIN events e ON r.shape = e.shape
