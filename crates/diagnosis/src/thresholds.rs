//! The lengths of time, in nanoseconds, on which the rules and the views must agree.

use crate::words::seconds;

/// A link that delivers nothing for so long while a change waits has stalled. A refused sender is back in 3 s, and may be refused twice.
pub const STALL: i64 = seconds(10);

/// A link has a backlog while no delivery is faster. A sender rests for up to a second between two sessions.
pub const BACKLOG_LAG: i64 = seconds(2);

/// A link that takes less on average needs no tuning. Clocks are not told apart more finely either.
pub const SLOW_LAG: i64 = seconds(1) / 4;

/// A sender that nothing holds up begins its session sooner.
pub const LONG_WAIT: i64 = seconds(2);

/// A pace is measured over this time, which holds many of flow control's pauses and of the senders' turns.
pub const PACE_WINDOW: i64 = seconds(60);

/// The rate of writes at a moment is measured over this time. A shorter burst leaves a shorter backlog than a stall does.
pub const PEAK_WINDOW: i64 = seconds(10);
