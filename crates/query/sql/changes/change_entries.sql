-- Each chosen change with its entry, as the origin spelled it if that is known.
SELECT c.*, e.dn
FROM change_facts c
JOIN (
    SELECT change, coalesce(min(dn) FILTER (WHERE at_origin), min(dn)) AS dn FROM first_arrivals GROUP BY change
) e ON e.change = c.change
WHERE c.chosen
