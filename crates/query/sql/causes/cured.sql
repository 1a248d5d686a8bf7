-- What a replica that had been receiving lacked for ten seconds or more when an initialisation began.
-- A modification that only its origin logged may have been rightly held back.
WITH inits AS (
    SELECT receiver_id, start, lag(ended) OVER (PARTITION BY receiver_id ORDER BY start) AS previous FROM total_inits WHERE ended IS NOT NULL
),
fed AS (SELECT suffix_id, receiver_id, min(first_delivery) AS since FROM traffic GROUP BY 1, 2)
SELECT i.receiver_id, f.suffix_id, i.start, count(*) AS changes, min(g.made) AS first_made
FROM (inits i JOIN fed f ON f.receiver_id = i.receiver_id)
JOIN placed_gaps g ON g.server_id = i.receiver_id AND g.suffix_id = f.suffix_id AND g.made > greatest(f.since, i.previous) AND g.made < i.start
WHERE g.excuse = 'before_init' AND f.since IS NOT NULL AND (g.vital OR (g.from_client AND NOT g.only_on_origin))
GROUP BY 1, 2, 3
HAVING min(g.made) < i.start - ${10s}
