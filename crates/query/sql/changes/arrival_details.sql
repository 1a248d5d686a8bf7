-- Each arrival with all its details and its link lag.
SELECT r.*, r.time - s.time AS link_lag
FROM arrival_facts s RIGHT JOIN arrival_facts r ON s.slot = r.sender_slot
