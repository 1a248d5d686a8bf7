-- What spells out a change's number.
SELECT p.replica_no, x.suffix, p.replica_id, o.server AS origin, p.since_tick,
       concat(lpad(to_hex(p.replica_id), 4, '0'), lpad(to_hex(p.subsequence), 4, '0')) AS csn_end
FROM replicas p
JOIN suffix_list x ON x.suffix_id = p.suffix_id
LEFT JOIN server_list o ON o.server_id = p.origin_id
