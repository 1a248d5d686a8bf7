-- All the rows of a view, each with its slot.
SELECT *, (change / ${replicas} + ${base_tick}) / ${slot_ticks} AS slot FROM ${rows}
