-- All that the views of this directory take from the rest of the snapshot, and from which CSN on each counts.
SELECT concat_ws(' ', 'route', k.route, k.replica_no, k.series, coalesce(k.sender_id, -1), k.at_origin,
                 k.replicated, k.can_be_required, k.preference, k.since, '-', k.until) AS premise,
       f.first_tick
FROM route_keys k JOIN route_facts f ON f.route = k.route
UNION ALL
SELECT concat_ws(' ', 'replica', replica_no, suffix_id, replica_id, subsequence, coalesce(origin_id, -1), holders), NULL FROM replicas
UNION ALL
SELECT concat_ws(' ', 'holder', suffix_id, server_id), NULL FROM holders
UNION ALL
SELECT concat_ws(' ', 'retired', suffix_id, server_id), NULL FROM retirements
UNION ALL
SELECT concat_ws(' ', 'way', suffix_id, source_id, server_id, whole, alike, alike_upstream), NULL FROM exclusions
UNION ALL
SELECT concat_ws(' ', 'peer', receiver_id, address, coalesce(given_id, -1), coalesce(owner_id, -1), since, '-', until), NULL FROM peers
UNION ALL
SELECT concat_ws(' ', 'sender', server_id, conn, sender_id), NULL FROM inherited_senders
