-- All the rows of a view, each with its slot.
SELECT *, (change / ${replicas} + ${base_tick}) / ${SLOT_TICKS} AS slot FROM ${rows}
