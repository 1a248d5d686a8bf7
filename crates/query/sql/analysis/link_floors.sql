-- How fast each link's fastest deliveries are. The receiver's clock is at most that far ahead of the sender's.
-- The very fastest few are passed over, since a sender can log a change late.
--
-- The floor is `idle`, and so the offset itself, where it is next to nothing, or where deliveries
-- pile up on it and a whole session can take much less. In a standing backlog sessions do not end,
-- and on a slow network they take as long as the deliveries.
WITH sorted AS (
    SELECT series, count(*) AS n, array_sort(array_agg(least_lag)) AS lags,
           first_value(first_change ORDER BY greatest_lag, first_change) AS change
    FROM beats
    GROUP BY series
),
ranked AS (
    SELECT *, 1 + least(n / 10, 2 + n / 200) AS place FROM sorted
),
floors AS (
    SELECT series, n, change, lags[place] AS floor, lags[place + greatest(3, n / 50)] - lags[place] <= ${20ms} AS piled FROM ranked
)
SELECT f.series, f.n AS beats, f.change, f.floor,
       coalesce(abs(f.floor) <= ${50ms} OR (f.piled AND (f.floor < 0 OR s.fastest < f.floor / 2)), false) AS idle
FROM floors f
LEFT JOIN (SELECT series, min(duration) AS fastest FROM working_sessions GROUP BY series) s ON s.series = f.series
