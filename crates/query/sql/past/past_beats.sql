-- Each link's first few beats in each slot. The fastest would be a sample in which a sender's late lines stand out.
SELECT b.*
FROM (SELECT series, slot, array_sort(array_agg(beat))[${BEATS_OF_SLOT}] AS last FROM all_beats GROUP BY 1, 2) f
JOIN all_beats b ON b.series = f.series AND b.slot = f.slot AND b.beat <= coalesce(f.last, b.beat)
