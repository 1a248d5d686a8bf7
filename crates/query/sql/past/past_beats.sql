-- Each link's first twelve beats in each slot. The fastest would be a sample in which a sender's late lines stand out.
SELECT b.* EXCEPT (beat)
FROM (SELECT series, slot, array_sort(array_agg(beat))[12] AS last FROM slot_beats GROUP BY 1, 2) f
JOIN slot_beats b ON b.series = f.series AND b.slot = f.slot AND b.beat <= coalesce(f.last, b.beat)
