-- All the rows of a view, each with its slot.
SELECT *, (change / ${replicas} + ${base_tick}) >> 26 AS slot FROM ${rows}
