-- Points evenly spaced by index. A series' worst point takes the place of the one in its slot.
WITH slotted AS (
    SELECT *, (i * steps + last - 1) / last AS slot, ((i + 1) * steps + last - 1) / last AS next_slot FROM indexed_points
),
marked AS (
    SELECT *, has_worst AND row_number() OVER (PARTITION BY series ORDER BY has_worst DESC, lag DESC, i) = 1 AS is_worst
    FROM slotted
    WHERE has_worst OR next_slot > slot
)
SELECT series, change, time, lag
FROM marked
WHERE is_worst OR next_slot > slot
QUALIFY row_number() OVER (PARTITION BY series, slot ORDER BY is_worst DESC) = 1
