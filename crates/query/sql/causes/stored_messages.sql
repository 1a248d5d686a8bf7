-- Each message that the catalogue may know, with the kind that it was given when it was stored.
SELECT shape, kind, min(message) AS message
FROM events
WHERE kind <> 'other' OR regexp_like(lower(message), '${known_messages}')
GROUP BY shape, kind
