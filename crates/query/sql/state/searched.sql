-- The last search that a server answered under a suffix of which it has logged no change.
WITH outsiders AS (
    SELECT s.server_id, s.stored, x.suffix_id, concat(',', replace(x.normal, ' ', '')) AS ending, h.server_id IS NULL AS outside
    FROM server_list s CROSS JOIN suffix_list x
    LEFT JOIN holders h ON h.server_id = s.server_id AND h.suffix_id = x.suffix_id
),
searches AS (
    SELECT server, concat(',', lower(replace(dn, ' ', ''))) AS base, time, file, line
    FROM operations
    WHERE kind = 'SRCH' AND err = 0 AND NOT internal
)
SELECT o.suffix_id, o.server_id, max(CAST(q.time AS BIGINT)) AS time,
       first_value(q.file ORDER BY q.time DESC, q.line DESC) AS file, first_value(q.line ORDER BY q.time DESC, q.line DESC) AS line
FROM (SELECT * FROM outsiders WHERE NOT outside) held
RIGHT ANTI JOIN (outsiders o JOIN searches q ON o.stored = q.server AND o.outside AND ends_with(q.base, o.ending))
             ON held.server_id = o.server_id AND held.suffix_id > o.suffix_id AND ends_with(q.base, held.ending)
GROUP BY o.suffix_id, o.server_id
