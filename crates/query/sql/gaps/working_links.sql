-- Until when each doubted link is shown to have worked, so that what it left out was rightly held back.
--
-- An empty session alone proves nothing, since a sender that cannot go on has them too, at the pace of its backoff.
-- It takes a session that delivered all there was; or sessions that follow the changes, and are not many more than
-- those; or a last session after which the sender has let more than its longest backoff pass.
WITH paces AS (
    SELECT link, count(*) AS sessions, min(started) AS first_started, max(started) AS last_started, bool_or(ambiguous) AS ambiguous,
           coalesce(bool_or(is_last AND complete), false) AS ended_well,
           count(*) FILTER (WHERE doubled OR steady) >= greatest(2, count(*) / 2 - 1) AS paced,
           count(*) FILTER (WHERE doubled) >= 2 OR count(*) FILTER (WHERE steady AND wait <= ${QUICK_RETRY}) >= 3 AS backs_off
    FROM attempts
    WHERE place <= ${JUDGED_SESSIONS}
    GROUP BY link
),
prompts AS (
    SELECT p.link, count(*) AS writes
    FROM paces p
    JOIN sender_changes o ON o.link = p.link AND o.time BETWEEN p.first_started - ${SESSION_SLACK} AND p.last_started + ${PROMPT_SESSION}
    GROUP BY p.link
),
-- The first change of each of the last few half minutes that had one.
samples AS (
    SELECT o.link, min(o.time) AS time, p.paced OR p.ambiguous AS strictly
    FROM (doubted_links d JOIN paces p ON p.link = d.link)
    JOIN sender_changes o ON o.link = p.link AND o.lacking AND o.time <= p.last_started + ${LATE_RESULT} + ${resolution}
    WHERE d.after_stranger IS NOT TRUE OR o.time >= p.first_started - ${FOLLOWING_SESSION}
    GROUP BY o.link, o.time / ${FOLLOWING_SESSION}, p.paced, p.ambiguous
    QUALIFY row_number() OVER (PARTITION BY o.link ORDER BY min(o.time) DESC) <= ${JUDGED_SESSIONS}
),
followed AS (
    SELECT s.link, s.strictly, count(a.link) > 0 AS followed
    FROM samples s
    LEFT JOIN attempts a ON a.link = s.link AND a.complete AND (a.changes = 0 OR NOT a.ambiguous)
                        AND a.started - s.time BETWEEN -${LATE_RESULT} - ${resolution}
                        AND CASE WHEN s.strictly THEN ${PROMPT_SESSION} + ${resolution} ELSE ${FOLLOWING_SESSION} END
    GROUP BY s.link, s.time, s.strictly
),
following AS (
    SELECT link FROM followed GROUP BY link, strictly
    HAVING 100 * count(*) FILTER (WHERE followed)
           >= count(*) * CASE WHEN strictly THEN ${STRICTLY_FOLLOWED_PERCENT} ELSE ${FOLLOWED_PERCENT} END
),
sessions_that_count AS (
    -- An origin can log a change after the session that it prompted has begun.
    SELECT a.link, CASE WHEN a.changes > 0 THEN a.ended ELSE a.started + ${LATE_RESULT} END AS until
    FROM doubted_links d
    JOIN coverage c ON c.server_id = d.receiver_id
    JOIN paces p ON p.link = d.link
    LEFT JOIN prompts w ON w.link = d.link
    LEFT JOIN following f ON f.link = d.link
    JOIN attempts a ON a.link = d.link AND a.complete AND (a.changes > 0 OR NOT d.opposite_halted)
    WHERE (a.changes > 0 AND NOT a.ambiguous)
       OR (f.link IS NOT NULL AND NOT (p.backs_off AND p.sessions >= 3 + 2 * coalesce(w.writes, 0)))
       OR (p.ended_well AND c.last_time - p.last_started > ${LONGEST_BACKOFF} AND NOT (p.paced OR p.backs_off OR p.ambiguous))
)
SELECT link, max(until) + ${resolution} AS until FROM sessions_that_count GROUP BY link
