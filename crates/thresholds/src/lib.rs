//! The numbers by which the views decide, each with its reason. A view names one as `${STALL}`, and Rust imports it.
//!
//! Lengths of time are in nanoseconds. `ONE_IN` names a share by its divisor. A number that only one rule
//! of the diagnosis has a use for stands beside that rule.

const MILLISECOND: i64 = 1_000_000;
const SECOND: i64 = 1_000 * MILLISECOND;
const MINUTE: i64 = 60 * SECOND;
const HOUR: i64 = 60 * MINUTE;

/// A length of time in the ticks of CSNs, which are their seconds and sequence number.
pub const fn ticks(time: i64) -> i64 {
    (time / SECOND) << SEQUENCE_BITS
}

macro_rules! thresholds {
    ($($(#[$reason:meta])+ $name:ident = $value:expr;)*) => {
        $($(#[$reason])+ pub const $name: i64 = $value;)*

        /// Of all thresholds, in the order of [`VALUES`].
        pub const NAMES: &[&str] = &[$(stringify!($name)),*];
        pub const VALUES: &[i64] = &[$($name),*];
    };
}

thresholds! {
    // What the server does

    /// A server buffers its access log for half a minute, and loses that in a crash. This is twice that.
    LOG_BUFFER = MINUTE;
    /// A sender retries a failed session after at most 300 s (nsds5ReplicaBackoffMax), and buffers its log for 30 s.
    LONGEST_BACKOFF = 330 * SECOND;
    /// A sender that has not tried for so long has stopped, and a message that it repeats is over.
    TWO_RETRIES = 2 * LONGEST_BACKOFF;
    /// A backoff begins at 3 s (nsds5ReplicaBackoffMin), so a wait that doubles was at least this long.
    SHORTEST_BACKOFF = 2 * SECOND;
    /// A backoff doubles more exactly than this.
    DOUBLING_ONE_IN = 10;
    /// A sender that finds its receiver busy is back within this time, unless nsds5ReplicaBusyWaitTime is longer.
    BUSY_WAIT = 3 * SECOND;
    /// No retry takes so many times as long as the one before: a backoff only doubles, and load adds a second or two.
    OVERDUE_RETRIES = 3;
    /// Retries are set in whole seconds, so sessions that come faster are none.
    SHORTEST_RETRY = 900 * MILLISECOND;
    /// A timer's retries are more alike than this.
    STEADY_ONE_IN = 20;
    /// Sessions at a steady pace of this or less are retries. Slower ones may follow a client's regular writes.
    QUICK_RETRY = 5 * SECOND;
    /// A receiver ends a session by nsds5ReplicaReleaseTimeout, which is this long at the least.
    SHORTEST_RELEASE = SECOND;
    /// So a session that is this brief surely ended because nothing was left to send.
    BRIEF_SESSION = SHORTEST_RELEASE / 2;
    /// An origin can log a change this long after the session that it prompted has begun.
    LATE_RESULT = 500 * MILLISECOND;
    /// A session's start can be logged this long after a refusal that it caused.
    LATE_START = 10 * MILLISECOND;
    /// A supplier writes its keep-alive entry this often, unless it is told otherwise.
    KEEP_ALIVE_INTERVAL = HOUR;
    /// Keep-alives are hourly if their average interval is no further from that.
    KEEP_ALIVE_JITTER = 10 * MINUTE;
    /// Fewer do not show an interval twice.
    FEWEST_KEEP_ALIVES = 3;
    /// By then two hourly keep-alives have failed to come, with half an interval to spare.
    KEEP_ALIVES_OVERDUE = 5 * KEEP_ALIVE_INTERVAL / 2;
    /// A supplier that has been initialised has its agreements at work after this time.
    AGREEMENTS_START = MINUTE;
    /// A task that imports or restores has taken the database this long after it was added.
    TASK_START = 5 * SECOND;
    /// A session that ends this soon after a total initialisation is part of it.
    INITIALISATION_TAIL = 10 * SECOND;
    /// After a restart, the first connection that is logged has at most this number.
    FIRST_CONNECTION = 2;

    // Logs, senders and origins

    /// Two stretches of a log that lie closer together have nothing missing between them.
    SHORTEST_BREAK = 10 * SECOND;
    /// Sessions that are this close and have one connection number share a connection. A restart may lie between others.
    SAME_CONNECTION = MINUTE;
    /// Two servers' clocks may differ by so much where their offset is not allowed for, or not known.
    CLOCK_MARGIN = MINUTE;
    /// Once their offset is allowed for, two servers log one moment no further apart.
    SAME_MOMENT = 5 * SECOND;
    /// A server's claim to a replica id is credible if its own writes are more than this share of those that it received.
    OWN_WRITES_ONE_IN = 10;
    /// A JSON origin's write is not that of a CSN whose time is further off than usual by this much.
    MATCH_TOLERANCE = MINUTE;
    /// Its other writes are matched to CSNs within one step of this length, since a CSN has whole seconds.
    MATCH_STEP = 2 * SECOND;

    // Clocks

    /// Deliveries pile up on a link's floor if several lie this near it. An idle link varies no more.
    PILE_WIDTH = 20 * MILLISECOND;
    /// A floor this near zero is the network's own time, and shows clocks that agree.
    NEXT_TO_NOTHING = 50 * MILLISECOND;
    /// A link's fastest deliveries are passed over, as a sender can log a change late: this share of few,
    OUTLIERS_OF_FEW_ONE_IN = 10;
    /// and of many this share and two more.
    OUTLIERS_OF_MANY_ONE_IN = 200;
    /// A pile is this share of a link's deliveries, and at least three.
    PILE_ONE_IN = 50;
    /// A quiet link has no pile, so this share of its deliveries must be alike:
    QUIET_ONE_IN = 5;
    /// within this share of the floor,
    QUIET_SPREAD_ONE_IN = 20;
    /// and within this time,
    QUIET_SPREAD = SECOND;
    /// while they lie this far apart, which those of one burst do not.
    QUIET_LENGTH = 5 * SECOND;
    /// In one window of time, a quiet link's three fastest deliveries must be within this share of the offset.
    WINDOW_SPREAD_ONE_IN = 50;
    /// A quiet link's floor is no real delay if a whole session takes less than this share of it.
    BRIEF_ONE_IN = 4;
    /// Floors that add up to no more are both idle, and give the offset to half of this.
    QUICK_ROUND_TRIP = 100 * MILLISECOND;
    /// Up to this sum they still give it to within the tolerance.
    SLOW_ROUND_TRIP = 2 * CLOCK_TOLERANCE;
    /// Clocks that differ by more are skewed. Late lines and the network can account for less.
    CLOCK_TOLERANCE = 250 * MILLISECOND;
    /// A delivery can be late, and never early. So in placing a clock's step, one that seems early weighs so many times as much.
    EARLY_WEIGHT = 100;
    /// CSNs have whole seconds, so deliveries that are equally prompt seem to differ by up to this.
    LEVEL_WIDTH = 2 * SECOND;
    /// A lag that is judged by a CSN alone can be wrong by this much, so a smaller one shows nothing.
    ESTIMATE_DOUBT = 30 * SECOND;
    /// CSNs that are further ahead are worth a finding. An hour can be a zone's or summer time's mistake long past.
    CSN_LEAD = 90 * MINUTE;

    // Whether an absent change was rightly held back

    /// A sender that nothing holds up begins a session this soon after a change.
    PROMPT_SESSION = SECOND;
    /// One that is busy does so within this time. Changes are sampled at the same distance, so that each needs its own session.
    FOLLOWING_SESSION = 30 * SECOND;
    /// A session and the change that prompted it are in two logs, and can seem to be this far out of order.
    SESSION_SLACK = 2 * SECOND;
    /// A link is judged by so many of its last sessions and changes. A backoff reaches its longest wait in as many.
    JUDGED_SESSIONS = 8;
    /// Sessions follow the changes if they do so for this share,
    FOLLOWED_PERCENT = 60;
    /// or for this, where they may be a timer's or another sender's and so follow some by chance.
    STRICTLY_FOLLOWED_PERCENT = 80;
    /// So many empty sessions in place of an overdue change are no accident.
    HALTED_SESSIONS = 3;
    /// A replicated request that has no RESULT may be that of a change made up to so long before.
    UNANSWERED_REACH = HOUR;
    /// Two suppliers' changes to one entry conflict only within this time, unless one ran for long without the other's.
    CONFLICT_REACH = HOUR;
    /// That, in ticks.
    CONFLICT_TICKS = ticks(CONFLICT_REACH);

    // Delays

    /// A link that delivers nothing for so long while a change waits has stalled. A refused sender is back in 3 s, and may be refused twice.
    STALL = 10 * SECOND;
    /// A link has a backlog while no delivery is faster. A sender rests for up to a second between two sessions.
    BACKLOG_LAG = 2 * SECOND;
    /// A shorter backlog is the tail of a burst or a stall.
    SHORTEST_BACKLOG = 2 * STALL;
    /// A link that takes less on average needs no tuning. Clocks are not told apart more finely either.
    SLOW_LAG = CLOCK_TOLERANCE;
    /// A sender that nothing holds up begins its session sooner, even if it rests first.
    LONG_WAIT = 2 * SECOND;
    /// A write usually takes milliseconds. One that takes this long holds up its session noticeably.
    SLOW_WRITE = SECOND;
    /// A delivery that ends this soon after a slow write was waiting for it.
    NEXT_DELIVERY = 50 * MILLISECOND;
    /// A link has lapsed if a change prompts no session for so long. It is less than a stall, which it may explain.
    LAPSE = 8 * SECOND;
    /// A pace is measured over this time, which holds many of flow control's pauses and of the senders' turns.
    PACE_WINDOW = MINUTE;
    /// The rate of writes at a moment is measured over this time. A shorter burst leaves a shorter backlog than a stall does.
    PEAK_WINDOW = STALL;
    /// The usual rate of writes is not known from a shorter time outside a burst.
    SHORTEST_CALM = 30 * SECOND;
    /// Probes are looked for in this much of the end of a log, which holds four intervals of any monitor's.
    PROBED = 2 * HOUR;

    // What is shown

    /// Every change waits a moment. The chart of what waited shows those that did so for this long.
    SHOWN_WAIT = SECOND;
    /// What arrived this long after the end of the other logs did so by a clock that leapt.
    LEAP = HOUR;
    /// Beside a finding stand the writes that are this near it. They are many, and only the nearest tell anything.
    WRITES_REACH = 20 * SECOND;
    /// The same for sessions, which an idle link has rarely,
    SESSIONS_REACH = 2 * MINUTE;
    /// for messages that tell no cause,
    NOISE_REACH = MINUTE;
    /// and for other messages and signs, which may come with only each third retry.
    MESSAGES_REACH = 15 * MINUTE;
    /// So many of the slowest changes are listed, and of the missing ones. More are not read.
    NOTABLE_CHANGES = 50;

    // How rows are numbered and grouped

    /// A CSN's sequence number has so many bits, so a tick without them is its seconds.
    SEQUENCE_BITS = 16;
    /// A tick without so many bits is its span, of 16 seconds.
    SPAN_BITS = SEQUENCE_BITS + 4;
    /// A sum of nanoseconds could overflow after a long outage, so each loses this many bits first: a microsecond.
    SUM_BITS = 10;
    /// A link's deliveries are summed up in beats of this length, which is short against any delay that is told.
    BEAT = 500 * MILLISECOND;
    /// So many beats are a period, of half a stall, so that a stall always falls between two periods.
    PERIOD_BEATS = STALL / 2 / BEAT;
    /// Clients' writes are stored as a count for each time of this length.
    TALLY = 10 * SECOND;
    /// Writes are counted in so many ticks, and so no slice has fewer.
    COUNTED_TICKS = ticks(64 * SECOND);
    /// A long past is summed up in slots of this length, which is a whole number of spans and of counted ticks.
    SLOT_TIME = 1_024 * SECOND;
    /// That, in ticks.
    SLOT_TICKS = ticks(SLOT_TIME);
    /// So many slots are a block. Once that is over, few of them are kept.
    BLOCK_SLOTS = 32;
    /// Of each link, a slot keeps so many beats, which is enough for a pile.
    BEATS_OF_SLOT = 12;
    /// A join on a range of time is made one on equal keys by cutting time into cells. Their length changes only the speed.
    /// This one is for sessions,
    SHORT_CELL = 10 * SECOND;
    /// this for backlogs, initialisations and breaks in a log,
    MEDIUM_CELL = 10 * MINUTE;
    /// and this for stretches of a log.
    LONG_CELL = HOUR;
}
