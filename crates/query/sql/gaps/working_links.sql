-- Until when each doubted link is shown to have worked, so that what it left out was rightly held back.
--
-- An empty session alone proves nothing, since a sender that cannot go on has them too, at the pace of its backoff.
-- It takes a session that delivered all there was; or sessions that follow the changes, and are not many more than
-- those; or a last session after which the sender has let more than its longest backoff pass.
WITH paces AS (
    SELECT link, count(*) AS sessions, min(started) AS first_started, max(started) AS last_started, bool_or(vague) AS vague,
           coalesce(bool_or(is_last AND complete), false) AS ended_well,
           count(*) FILTER (WHERE doubled OR steady) >= greatest(2, count(*) / 2 - 1) AS paced,
           count(*) FILTER (WHERE doubled) >= 2 OR count(*) FILTER (WHERE steady AND wait <= ${5s}) >= 3 AS backs_off
    FROM attempts
    WHERE place <= 8
    GROUP BY link
),
prompts AS (
    SELECT p.link, count(*) AS writes FROM paces p JOIN offers o ON o.link = p.link AND o.time BETWEEN p.first_started - ${2s} AND p.last_started + ${1s}
    GROUP BY p.link
),
-- The first change of each of the last eight half minutes that had one.
samples AS (
    SELECT o.link, min(o.time) AS time, p.paced OR p.vague AS strictly
    FROM (doubted_links d JOIN paces p ON p.link = d.link)
    JOIN offers o ON o.link = p.link AND o.lacking AND o.time <= p.last_started + ${500ms} + ${resolution}
    WHERE d.after_stranger IS NOT TRUE OR o.time >= p.first_started - ${30s}
    GROUP BY o.link, o.time / ${30s}, p.paced, p.vague
    QUALIFY row_number() OVER (PARTITION BY o.link ORDER BY min(o.time) DESC) <= 8
),
followed AS (
    SELECT s.link, s.strictly, count(a.link) > 0 AS followed
    FROM samples s
    LEFT JOIN attempts a ON a.link = s.link AND a.complete AND (a.changes = 0 OR NOT a.vague)
                        AND a.started - s.time BETWEEN -${500ms} - ${resolution} AND CASE WHEN s.strictly THEN ${1s} + ${resolution} ELSE ${30s} END
    GROUP BY s.link, s.time, s.strictly
),
following AS (
    SELECT link FROM followed GROUP BY link, strictly
    HAVING avg(CAST(followed AS INT)) >= CASE WHEN strictly THEN 0.8 ELSE 0.6 END
),
sessions_that_count AS (
    -- An origin can log a change after the session that it prompted has begun.
    SELECT a.link, CASE WHEN a.changes > 0 THEN a.ended ELSE a.started + ${500ms} END AS until
    FROM doubted_links d
    JOIN coverage c ON c.server_id = d.receiver_id
    JOIN paces p ON p.link = d.link
    LEFT JOIN prompts w ON w.link = d.link
    LEFT JOIN following f ON f.link = d.link
    JOIN attempts a ON a.link = d.link AND a.complete AND (a.changes > 0 OR NOT d.opposite_halted)
    WHERE (a.changes > 0 AND NOT a.vague)
       OR (f.link IS NOT NULL AND NOT (p.backs_off AND p.sessions >= 3 + 2 * coalesce(w.writes, 0)))
       OR (p.ended_well AND c.last_time - p.last_started > ${330s} AND NOT (p.paced OR p.backs_off OR p.vague))
)
SELECT link, max(until) + ${resolution} AS until FROM sessions_that_count GROUP BY link
