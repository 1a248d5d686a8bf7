-- Each arrival with its change's global lag, and how long after its origin's line it came, if there is one.
-- `slot` numbers the change on this server, and `sender_slot` on its sender.
SELECT a.* EXCEPT (slow_enough), c.global_lag AS lag, a.time - c.origin_time AS wait, c.chosen, c.complete,
       c.first_slot + a.server_id AS slot, c.first_slot + a.sender_id AS sender_slot
FROM change_facts c JOIN first_arrivals a ON c.change = a.change
