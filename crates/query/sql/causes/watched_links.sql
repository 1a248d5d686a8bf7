-- The links that have an edit at one end or a failure at the other, numbered.
SELECT CAST(row_number() OVER (ORDER BY f.suffix_id, f.sender_id, f.receiver_id) AS BIGINT) AS link, f.*
FROM (
    SELECT DISTINCT f.suffix_id, f.sender_id, f.receiver_id
    FROM (SELECT DISTINCT server_id, sender_id, kind FROM sign_facts) g
    JOIN feeders f ON f.sender_id = CASE WHEN g.kind = 'agreement_edited' THEN g.server_id ELSE g.sender_id END
    WHERE g.kind = 'agreement_edited' OR g.server_id = f.receiver_id
) f
