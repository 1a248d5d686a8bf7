-- Each arrival with its change's global lag. `slot` numbers the change on this server, and
-- `sender_slot` on its sender.
SELECT a.* EXCEPT (slow_enough), c.global_lag AS lag, c.chosen,
       c.first_slot + a.server_id AS slot, c.first_slot + a.sender_id AS sender_slot
FROM change_facts c JOIN first_arrivals a ON c.change = a.change
