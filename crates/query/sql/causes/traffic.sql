-- When each link first and last delivered a change, and last completed a session.
SELECT suffix_id, sender_id, receiver_id, min(ended) FILTER (WHERE changes > 0) AS first_delivery,
       max(ended) FILTER (WHERE changes > 0) AS last_delivery, max(ended) AS last_session
FROM all_sessions
WHERE ended IS NOT NULL
GROUP BY 1, 2, 3
