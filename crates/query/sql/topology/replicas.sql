-- Numbers what a change has besides its tick, in the order of CSNs.
-- Before `since_tick` the replica id had another owner.
SELECT CAST(row_number() OVER (ORDER BY r.replica_id, r.subsequence, r.suffix_id) AS BIGINT) - 1 AS replica_no,
       r.suffix_id, r.replica_id, r.subsequence, o.origin_id, s.since_tick, coalesce(h.holders, 0) AS holders
FROM (
    SELECT DISTINCT suffix_id, replica_id, subsequence
    FROM route_facts
    WHERE suffix_id IS NOT NULL AND replica_id IS NOT NULL
) r
LEFT JOIN origins o ON o.suffix_id = r.suffix_id AND o.replica_id = r.replica_id
LEFT JOIN (SELECT suffix_id, count(*) AS holders FROM holders GROUP BY suffix_id) h ON h.suffix_id = r.suffix_id
LEFT JOIN (SELECT suffix_id, replica_id, max(since_tick) AS since_tick FROM shared_ids WHERE succeeded GROUP BY 1, 2) s
       ON s.suffix_id = r.suffix_id AND s.replica_id = r.replica_id
