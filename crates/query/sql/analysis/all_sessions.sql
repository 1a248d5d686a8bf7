-- The sessions for what is not confined to a time range. A long past adds a few of its own,
-- of which one is `followed` if the next of its link may be left out.
SELECT * EXCEPT (conn), false AS followed FROM session_facts
