-- What spells out the series of a hop or link.
SELECT CAST(a.server_id * ${servers} + b.server_id AS INT) AS series, a.server AS first, b.server AS second
FROM server_list a CROSS JOIN server_list b
