-- Each arrival with its change's global lag.
SELECT a.* EXCEPT (slow_enough), c.global_lag AS lag, c.chosen
FROM change_facts c JOIN first_arrivals a ON c.change = a.change
