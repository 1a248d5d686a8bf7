-- The offsets of `pair_clocks` again, in each window of time that shows them beyond doubt.
-- Where they differ, a clock stepped or drifts. `start` and `end` are by a's clock.
-- Both directions must fall in the same window, so one server's clock cuts it. A clock that stepped back has some times twice, and
-- spoils its windows. So a two-way pair has them by each clock: `by_b` says which. A one-way link has them by its receiver's.
-- A beat stands for its fastest delivery, since it can hold deliveries from both sides of a step.
WITH directions AS (
    SELECT f.series, CASE WHEN f.idle THEN f.floor ELSE least(f.floor, 0) END AS floor, p.a, p.b, p.two_way,
           f.series / ${servers} = p.a AS there,
           CASE WHEN f.series / ${servers} = p.a THEN p.ahead ELSE 0 END AS to_a
    FROM pair_clocks p
    JOIN link_floors f ON p.a = least(f.series / ${servers}, f.series % ${servers})
                      AND p.b = greatest(f.series / ${servers}, f.series % ${servers})
),
floors AS (
    SELECT d.series, d.by_b,
           CASE WHEN NOT d.two_way THEN b.first_time - d.to_a WHEN d.there = d.by_b THEN b.first_time ELSE b.first_time - b.least_lag END
               / ${window} AS slot,
           array_sort(array_agg(b.least_lag)) AS lags,
           min(CASE WHEN d.there THEN b.first_time - b.least_lag ELSE b.first_time END) AS start,
           max(CASE WHEN d.there THEN b.last_time - b.least_lag ELSE b.last_time END) AS "end"
    FROM (SELECT *, false AS by_b FROM directions UNION ALL SELECT *, true FROM directions WHERE two_way) d
    JOIN all_beats b ON b.series = d.series
    GROUP BY 1, 2, 3
),
quickest AS (
    SELECT d.series, (s.started - d.to_a) / ${window} AS slot, min(s.duration) AS duration
    FROM directions d JOIN working_sessions s ON s.series = d.series
    WHERE NOT d.two_way
    GROUP BY 1, 2
),
windows AS (
    SELECT d.a, d.b, f.by_b, f.slot, d.two_way, min(f.start) AS start, max(f."end") AS "end",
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
    GROUP BY 1, 2, 3, 4, 5
)
SELECT a, b, by_b, slot, start, "end", CASE WHEN two_way THEN (there - back) / 2 ELSE idle_floor END AS ahead
FROM windows
WHERE CASE WHEN two_way THEN there + back BETWEEN -${CLOCK_TOLERANCE} - ${resolution} AND ${QUICK_ROUND_TRIP} + ${resolution}
           ELSE idle_floor IS NOT NULL END
