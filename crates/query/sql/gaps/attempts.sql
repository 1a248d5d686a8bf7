-- The sessions of each doubted link since, the latest first. One is `complete` if it ended for want of anything more to send.
-- It is `ambiguous` if it may have been another sender's, or for another suffix. Those past the end of the sender's log
-- are placed last, since what prompted them is not known.
WITH timed AS (
    SELECT d.link, s.started, s.ended, s.changes, d.sender_id = -1 OR (s.suffix_id IS NULL AND NOT d.is_only) AS ambiguous,
           s.ended IS NOT NULL AND (s.changes = 0 OR s.ended - s.started < ${SHORTEST_RELEASE} + ${resolution})
               AND coalesce(s.started > d.last_failure, true) AS complete,
           coalesce(s.started > d.logged_until + ${PROMPT_SESSION}, false) AS unlogged, lead(s.started) OVER in_order IS NULL AS is_last,
           s.started - lag(s.started) OVER in_order AS wait,
           lag(s.started) OVER in_order - lag(s.started, 2) OVER in_order AS wait_before
    FROM doubted_links d
    JOIN session_facts s ON s.receiver_id = d.receiver_id AND coalesce(s.sender_id, -1) = d.sender_id
                        AND coalesce(s.suffix_id, d.suffix_id) = d.suffix_id AND s.started >= d.since - ${SESSION_SLACK}
    WHERE s.entries = 0
    WINDOW in_order AS (PARTITION BY d.link ORDER BY s.started)
)
SELECT link, started, ended, changes, ambiguous, complete, is_last,
       wait_before >= ${SHORTEST_BACKOFF} AND abs(wait - 2 * wait_before) <= wait / ${DOUBLING_ONE_IN} + ${resolution} AS doubled,
       wait_before >= ${SHORTEST_RETRY} AND abs(wait - wait_before) <= wait / ${STEADY_ONE_IN} AS steady,
       wait, CAST(row_number() OVER (PARTITION BY link ORDER BY unlogged, started DESC) AS BIGINT) AS place
FROM timed
