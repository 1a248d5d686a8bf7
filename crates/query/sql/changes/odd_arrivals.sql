-- The few arrivals that took a second or more, or failed every time.
SELECT change, server_id, time, duration, preference % 2 = 1 AS failed
FROM arrival_facts
WHERE duration >= ${SLOW_WRITE} + ${resolution} OR preference % 2 = 1
