-- One row for each delivery whose arrival on its real sender is known. Of its `lag`, `applied` is its own write, and before that it
-- was `queued` in the session that carried it. The rest it waited for that session to begin. Only that rest can be below zero.
--
-- A receiver serves one session of a suffix at a time, so the one that carried a change is the last that began before it.
-- Starts and deliveries are therefore put in one order: by replica, by time, and starts first. One number sorts fastest.
WITH merged AS (
    SELECT (CAST(r.series AS BIGINT) * ${time_units} + (r.time - ${base_time}) / ${time_unit}) * 2 + 1 AS moment,
           r.change, r.time, r.sender_id, r.time - s.time AS lag, r.duration, r.chosen
    FROM arrival_facts s JOIN arrival_facts r ON s.slot = r.sender_slot
    UNION ALL
    SELECT (CAST(series AS BIGINT) * ${time_units} + (started - ${base_time}) / ${time_unit}) * 2, NULL, NULL, NULL, NULL, NULL, NULL
    FROM session_starts
),
placed AS (
    SELECT *, max(CASE WHEN change IS NULL THEN moment END) OVER (ORDER BY moment ROWS UNBOUNDED PRECEDING) AS start FROM merged
),
timed AS (
    SELECT *, CAST(moment / (2 * ${time_units}) AS INT) AS replica,
           least((moment - start) >> 1, ${time_units}) * ${time_unit} AS in_session,
           greatest(least(coalesce(duration, 0), lag), 0) AS applied
    FROM placed
    WHERE change IS NOT NULL
)
SELECT change, time, CAST(sender_id * ${servers} + replica % ${servers} AS INT) AS series, CAST(replica / ${servers} AS INT) AS suffix_id,
       lag, greatest(least(in_session, lag) - applied, 0) AS queued, applied, chosen
FROM timed
