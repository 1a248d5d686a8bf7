-- The write of each change that some server lacks, from the server on which it was first seen.
WITH absent AS (SELECT change, seen_on FROM absences UNION SELECT change, seen_on FROM unsent_changes)
SELECT DISTINCT w.* EXCEPT (seen_on)
FROM route_keys k
JOIN (SELECT a.*, w.* FROM absent a JOIN witnesses w ON a.change / ${replicas} + ${base_tick} = w.csn_tick) w
  ON k.route = w.route AND k.replica_no = w.change % ${replicas} AND k.server_id = w.seen_on
