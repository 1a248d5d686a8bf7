-- The offsets of `pair_clocks` again, in each window of time that shows them beyond doubt.
-- Where they differ, a clock stepped or drifts. `start` and `end` are by a's clock.
WITH directions AS (
    SELECT f.series, CASE WHEN f.idle THEN f.floor ELSE least(f.floor, 0) END AS floor, p.a, p.b, p.two_way,
           f.series / ${servers} = p.a AS there,
           CASE WHEN f.series / ${servers} = p.a THEN p.ahead ELSE 0 END AS to_a
    FROM pair_clocks p
    JOIN link_floors f ON p.a = least(f.series / ${servers}, f.series % ${servers})
                      AND p.b = greatest(f.series / ${servers}, f.series % ${servers})
),
floors AS (
    -- Both directions must fall in the same window whatever the clocks do, and they share the CSNs' time.
    SELECT d.series,
           CASE WHEN d.two_way THEN ((b.first_change / ${replicas} + ${base_tick}) >> ${SEQUENCE_BITS}) * ${1s}
                ELSE b.first_time - d.to_a END / ${window} AS slot,
           array_sort(array_agg(b.least_lag)) AS lags,
           min(CASE WHEN d.there THEN b.first_sent ELSE b.first_time END) AS start,
           max(CASE WHEN d.there THEN b.last_time - b.least_lag ELSE b.last_time END) AS "end"
    FROM directions d JOIN all_beats b ON b.series = d.series
    GROUP BY 1, 2
),
quickest AS (
    SELECT d.series, (s.started - d.to_a) / ${window} AS slot, min(s.duration) AS duration
    FROM directions d JOIN working_sessions s ON s.series = d.series
    WHERE NOT d.two_way
    GROUP BY 1, 2
),
windows AS (
    SELECT d.a, d.b, f.slot, d.two_way, min(f.start) AS start, max(f."end") AS "end",
           min(f.lags[1]) FILTER (WHERE d.there) AS there,
           min(f.lags[1]) FILTER (WHERE NOT d.there) AS back,
           min(CASE WHEN d.there THEN f.lags[1] ELSE -f.lags[1] END) FILTER (
               WHERE (f.lags[3] - f.lags[1] <= ${PILE_WIDTH}
                      AND (f.lags[1] - d.floor <= ${NEXT_TO_NOTHING} OR q.duration < (f.lags[1] - d.floor) / 2))
                  OR (f.lags[3] - f.lags[1] <= (f.lags[1] - d.floor) / ${WINDOW_SPREAD_ONE_IN}
                      AND q.duration <= least(${BRIEF_SESSION}, (f.lags[1] - d.floor) / ${BRIEF_ONE_IN}))
           ) AS idle_floor
    FROM directions d
    JOIN floors f ON f.series = d.series
    LEFT JOIN quickest q ON q.series = f.series AND q.slot = f.slot
    GROUP BY 1, 2, 3, 4
)
SELECT a, b, slot, start, "end", CASE WHEN two_way THEN (there - back) / 2 ELSE idle_floor END AS ahead
FROM windows
WHERE CASE WHEN two_way THEN there + back BETWEEN -${CLOCK_TOLERANCE} - ${resolution} AND ${QUICK_ROUND_TRIP} + ${resolution}
           ELSE idle_floor IS NOT NULL END
