-- Replicated writes that failed on a receiver, by link and error. A change that fails several times counts once.
SELECT suffix_id, server_id, sender_id, err, cured, count(DISTINCT write) AS failures, bool_or(lasting) AS lasting,
       bool_and(coalesce(kind = 'MOD', true)) AS only_modifications,
       min(time) AS start, max(time) AS "end",
       first_value(change ORDER BY time, line) AS change,
       first_value(file ORDER BY time, line) AS file, first_value(line ORDER BY time, line) AS line
FROM failed_writes
GROUP BY suffix_id, server_id, sender_id, err, cured
