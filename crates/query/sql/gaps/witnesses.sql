-- The writes by which a loss is proven or disproven. Of a long past there are only the few of `past_witnesses`.
SELECT ${route} AS route, csn_tick, CAST(time AS BIGINT) AS time, kind, err, coalesce(normal_dn, dn) AS entry FROM writes w
