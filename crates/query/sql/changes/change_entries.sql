-- Each chosen change with its entry, as the origin spelled it if that is known, and the origin that logged it.
SELECT c.*, e.dn, e.origin_id
FROM change_facts c
JOIN (
    SELECT change, coalesce(min(dn) FILTER (WHERE at_origin), min(dn)) AS dn, min(server_id) FILTER (WHERE at_origin) AS origin_id
    FROM first_arrivals
    GROUP BY change
) e ON e.change = c.change
WHERE c.chosen
