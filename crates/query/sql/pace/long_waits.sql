-- The times, by the receiver's clock, in which changes waited long for a session to begin, and how long they did so in all.
SELECT b.series, b.first_sent + c.usual AS start, b.last_start AS "end",
       b.waited / (${1ms} >> ${SUM_BITS}) - b.deliveries * (c.usual / ${1ms}) AS waited_ms
FROM link_clocks c JOIN beats b ON c.series = b.series
WHERE b.last_start - b.first_sent - c.usual >= ${LONG_WAIT} + ${resolution} AND b.last_time BETWEEN ${start} AND ${end}
