-- The deliveries of changes that their origin's log does not show, and whether their sender's does.
WITH arrived AS (SELECT * FROM arrival_facts WHERE wait IS NULL)
SELECT r.change, r.server_id, r.sender_id, r.time, r.chosen, s.slot IS NOT NULL AS on_sender
FROM arrived s RIGHT JOIN arrived r ON s.slot = r.sender_slot
WHERE r.replicated
