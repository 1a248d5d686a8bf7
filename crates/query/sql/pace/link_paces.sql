-- How many changes each link `carried` while it had a backlog, and how long it was `carrying` them. It has one from a delivery to the
-- next, if that change was on the sender by then and this was no stall. Of the time `spent` on slow deliveries, the
-- receiver was `applying`.
-- What it takes to begin a session does not count, as a sender may pause then, and pays that once however much it has to send.
WITH busy AS (
    SELECT b.*, b.last_sent + c.usual AS ready, b.first_sent + c.usual AS first_ready, b.greatest_lag - c.usual >= ${SLOW_LAG} AS is_slow
    FROM link_clocks c JOIN beats b ON c.series = b.series
    WHERE (b.deliveries > 1 OR b.greatest_lag - c.usual >= ${SLOW_LAG}) AND b.last_time BETWEEN ${start} AND ${end}
      AND coalesce(b.first_time NOT BETWEEN c.unsteady_from AND c.unsteady_to, true)
),
followed AS (
    SELECT series, deliveries, first_time, last_time, last_start, first_ready, ready, applied, is_slow,
           lag(last_time) OVER (PARTITION BY series, suffix_id ORDER BY beat) AS previous_time
    FROM busy
),
backlogged AS (
    SELECT *, CASE WHEN ready + ${resolution} <= previous_time AND first_time - previous_time < ${STALL}
                        AND coalesce(previous_time - last_start >= ${BACKLOG_LAG}, true) THEN previous_time
                   WHEN ready <= first_time AND ${resolution} = 0 THEN first_time END AS since
    FROM followed
)
SELECT series, coalesce(sum(deliveries - CAST(since = first_time AS BIGINT)), 0) AS carried,
       coalesce(sum(last_time - since), 0) AS carrying,
       coalesce(sum(applied) FILTER (WHERE is_slow), 0) AS applying,
       coalesce(sum(greatest(last_time - greatest(previous_time, last_start, first_ready), applied)) FILTER (WHERE is_slow), 0) AS spent
FROM backlogged
GROUP BY series
