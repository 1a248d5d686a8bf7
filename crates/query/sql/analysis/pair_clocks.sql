-- How far server b's clock is ahead of a's, for each two servers that a link joins, and on what basis.
WITH pairs AS (
    SELECT least(series / ${servers}, series % ${servers}) AS a, greatest(series / ${servers}, series % ${servers}) AS b,
           min(floor) FILTER (WHERE series / ${servers} < series % ${servers}) AS there,
           min(floor) FILTER (WHERE series / ${servers} > series % ${servers}) AS back,
           bool_or(idle AND series / ${servers} < series % ${servers}) AS there_idle,
           bool_or(idle AND series / ${servers} > series % ${servers}) AS back_idle,
           sum(beats) AS beats,
           first_value(change ORDER BY floor, series) AS change,
           first_value(series % ${servers} ORDER BY floor, series) AS receiver_id
    FROM link_floors
    GROUP BY 1, 2
),
judged AS (
    SELECT *,
           -- No round trip takes less than no time, so a clock moved between the two.
           CASE WHEN there + back < -${CLOCK_TOLERANCE} - 2 * ${resolution} THEN NULL
                WHEN there + back <= ${QUICK_ROUND_TRIP} + ${resolution} THEN 'both'
                WHEN there_idle AND NOT (back_idle AND abs(back) < abs(there)) THEN 'there'
                WHEN back_idle THEN 'back'
                WHEN there + back <= ${SLOW_ROUND_TRIP} THEN 'both'
                WHEN there < 0 THEN 'there'
                WHEN back < 0 THEN 'back'
           END AS trusted
    FROM pairs
)
SELECT a, b, beats, change, receiver_id, there, back,
       CASE trusted WHEN 'both' THEN (there - back) / 2 WHEN 'there' THEN there WHEN 'back' THEN -back ELSE 0 END AS ahead,
       CASE WHEN trusted = 'both' THEN 'two_way'
            WHEN trusted IS NULL THEN 'assumed'
            WHEN CASE trusted WHEN 'there' THEN there ELSE back END < -${NEXT_TO_NOTHING} THEN 'early_arrivals'
            ELSE 'idle_floor'
       END AS basis,
       coalesce(there + back <= ${SLOW_ROUND_TRIP}, false) AS two_way
FROM judged
