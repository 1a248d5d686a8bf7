-- One row: the chosen deliveries whose lag is an estimate.
SELECT count(*) AS deliveries, coalesce(sum(lag / ${1ms}) / greatest(count(*), 1), 0) * ${1ms} AS average, coalesce(max(lag), 0) AS maximum
FROM estimated_waits
WHERE chosen
