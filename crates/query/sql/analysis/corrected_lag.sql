-- One row: the longest that a chosen change took, once the clocks are allowed for.
SELECT greatest(max(longest), 0) AS maximum FROM true_waits WHERE chosen
