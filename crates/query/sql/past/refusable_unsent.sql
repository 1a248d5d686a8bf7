-- Of the unsent modifications of a long past, only one that was in truth refused can still be wrong.
SELECT u.* FROM (SELECT DISTINCT change FROM refusable_changes) f RIGHT SEMI JOIN unsent_changes u ON f.change = u.change
