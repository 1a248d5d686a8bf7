-- What a replica that had been receiving lacked for ten seconds or more when an initialisation began.
-- A modification that only its origin logged may have been rightly held back.
WITH inits AS (
    SELECT receiver_id, start, lag(ended) OVER (PARTITION BY receiver_id ORDER BY start) AS previous
    FROM total_inits WHERE ended IS NOT NULL
),
fed AS (SELECT suffix_id, receiver_id, min(first_delivery) AS since FROM traffic GROUP BY 1, 2),
spans AS (
    SELECT i.receiver_id, f.suffix_id, i.start, greatest(f.since, i.previous) AS since
    FROM inits i JOIN fed f ON f.receiver_id = i.receiver_id AND f.since < i.start
)
SELECT s.receiver_id, s.suffix_id, s.start, count(*) AS changes, min(g.made) AS first_made
FROM (SELECT *, unnest(range(since / ${MEDIUM_CELL}, start / ${MEDIUM_CELL} + 1)) AS slot FROM spans) s
JOIN placed_gaps g ON g.server_id = s.receiver_id AND g.suffix_id = s.suffix_id AND g.made / ${MEDIUM_CELL} = s.slot
                  AND g.made > s.since AND g.made < s.start
WHERE g.verdict = 'before_init' AND (g.required OR (g.from_client AND NOT g.only_on_origin))
GROUP BY 1, 2, 3
HAVING min(g.made) < s.start - ${STALL}
