-- A change and a server that holds its suffix, is not its origin, and did not log it.
WITH expected AS (
    SELECT c.change, h.server_id, c.on_origin, c.servers = 1 AND c.on_origin AS only_on_origin, c.in_range, c.chosen
    FROM holders h
    JOIN replicas p ON p.suffix_id = h.suffix_id AND h.server_id <> coalesce(p.origin_id, -1)
    JOIN change_facts c ON p.replica_no = c.change % ${replicas}
    WHERE NOT c.complete
)
SELECT e.*
FROM expected e
LEFT ANTI JOIN first_arrivals a ON e.change * ${servers} + e.server_id = a.change * ${servers} + a.server_id
