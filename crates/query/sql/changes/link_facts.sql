-- One row for each delivery whose arrival on its real sender is known. Of its `lag`, `applied` is its own write, and before that it
-- was `queued` in the session that carried it. The rest it waited for that session to begin. Only that rest can be below zero.
--
-- A receiver serves one session of a suffix at a time, so the one that carried a change is the last that began before it.
-- Starts and deliveries are therefore put in one order: by replica, by logged time, and starts first. One number sorts fastest,
-- and it is odd for a delivery. No column has a NULL, with which `least` and `greatest` take several times as long.
WITH merged AS (
    SELECT (CAST(r.series AS BIGINT) * ${time_units} + (r.logged - ${base_time}) / ${time_unit}) * 2 + 1 AS moment,
           r.change, r.time, CAST(r.sender_id * ${servers} + r.server_id AS INT) AS series, CAST(r.series / ${servers} AS INT) AS suffix_id,
           r.time - s.time AS lag, coalesce(r.duration, 0) AS duration, r.chosen
    FROM arrival_facts s JOIN arrival_facts r ON s.slot = r.sender_slot
    UNION ALL
    SELECT (CAST(series AS BIGINT) * ${time_units} + (started - ${base_time}) / ${time_unit}) * 2,
           0 AS change, 0 AS time, series, CAST(0 AS INT) AS suffix_id, 0 AS lag, 0 AS duration, false
    FROM session_starts
    WHERE started >= ${base_time} AND (started - ${base_time}) / ${time_unit} < ${time_units}
),
placed AS (SELECT *, max(moment * (1 - (moment & 1))) OVER (ORDER BY moment ROWS UNBOUNDED PRECEDING) AS start FROM merged),
timed AS (
    SELECT *, least((moment - start) >> 1, ${time_units}) * ${time_unit} AS in_session, greatest(least(duration, lag), 0) AS applied
    FROM placed
    WHERE (moment & 1) = 1
)
SELECT change, time, series, suffix_id, lag, greatest(least(in_session, lag) - applied, 0) AS queued, applied, chosen
FROM timed
