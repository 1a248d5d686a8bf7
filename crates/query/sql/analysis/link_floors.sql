-- How fast each link's fastest deliveries are. The receiver's clock is at most that far ahead of the sender's.
-- The very fastest few are passed over, since a sender can log a change late.
--
-- The floor is `idle`, and so the offset itself, where it is next to nothing, or where deliveries
-- pile up on it and a whole session can take much less. In a standing backlog sessions do not end,
-- and on a slow network they take as long as the deliveries. A quiet link has too few to pile up: there
-- two will do that are alike, some seconds apart, and carried by brief sessions of their own.
WITH sorted AS (
    SELECT series, count(*) AS n, array_sort(array_agg(least_lag)) AS lags, max(last_time) - min(first_time) AS length,
           first_value(first_change ORDER BY greatest_lag, first_change) AS change
    FROM all_beats
    GROUP BY series
),
ranked AS (
    SELECT *, 1 + least(n / ${OUTLIERS_OF_FEW_ONE_IN}, 2 + n / ${OUTLIERS_OF_MANY_ONE_IN}) AS place FROM sorted
),
floors AS (
    SELECT series, n, change, length, lags[place] AS floor,
           lags[place + greatest(3, n / ${PILE_ONE_IN})] - lags[place] <= ${PILE_WIDTH} AS piled,
           lags[place + greatest(1, n / ${QUIET_ONE_IN})] - lags[place] AS spread
    FROM ranked
)
SELECT f.series, f.n AS beats, f.change, f.floor,
       coalesce(abs(f.floor) <= ${NEXT_TO_NOTHING} OR (f.piled AND (f.floor < 0 OR s.fastest < f.floor / 2))
                OR (f.spread <= least(f.floor / ${QUIET_SPREAD_ONE_IN}, ${QUIET_SPREAD}) AND f.length >= ${QUIET_LENGTH}
                    AND s.brief >= 2 AND s.fastest < f.floor / ${BRIEF_ONE_IN}), false) AS idle
FROM floors f
LEFT JOIN (
    SELECT series, min(duration) AS fastest, count(*) FILTER (WHERE duration <= ${BRIEF_SESSION}) AS brief
    FROM working_sessions GROUP BY series
) s ON s.series = f.series
