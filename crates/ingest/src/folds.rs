//! Folds what is logged again and again into runs.

use dslag_thresholds::TALLY;
use foldhash::HashMap;

const SECOND: i64 = 1_000_000_000;
/// Beyond these, all runs end.
const MOST_OPEN: usize = 10_000;

/// What belongs to one run. It never spans two slots of time, so a time range and a prune cut it cleanly.
#[derive(Clone, Copy)]
pub(crate) struct Rhythm {
    pub slot: i64,
    pub longest_pause: i64,
}

impl Rhythm {
    /// Short enough that a fault's runs show when it stopped.
    pub const REPEATS: Rhythm = Rhythm {
        slot: 3_600 * SECOND,
        longest_pause: 15 * SECOND,
    };
    pub const TEN_SECONDS: Rhythm = Rhythm {
        slot: TALLY,
        longest_pause: TALLY,
    };
}

pub(crate) struct Fold<T> {
    pub key: u64,
    pub first_time: i64,
    pub last_time: i64,
    pub count: i64,
    /// Of the first.
    pub value: T,
}

pub(crate) struct Folds<T> {
    rhythm: Rhythm,
    slot: i64,
    open: HashMap<u64, Fold<T>>,
    ended: Vec<Fold<T>>,
}

impl<T> Folds<T> {
    pub fn new(rhythm: Rhythm) -> Folds<T> {
        Folds {
            rhythm,
            slot: 0,
            open: HashMap::default(),
            ended: Vec::new(),
        }
    }

    /// Returns the runs that have ended, in order of time. `key` is a hash of what repeats.
    #[inline]
    pub fn add(&mut self, key: u64, time: i64, value: impl FnOnce() -> T) -> Vec<Fold<T>> {
        let slot = time / self.rhythm.slot;
        let is_over = std::mem::replace(&mut self.slot, slot) != slot
            || self.open.len() + self.ended.len() >= MOST_OPEN;
        let ended = if is_over { self.finish() } else { Vec::new() };
        match self.open.get_mut(&key) {
            Some(run) if (time - run.last_time).abs() <= self.rhythm.longest_pause => {
                (run.last_time, run.count) = (run.last_time.max(time), run.count + 1);
            }
            _ => {
                let run = Fold {
                    key,
                    first_time: time,
                    last_time: time,
                    count: 1,
                    value: value(),
                };
                self.ended.extend(self.open.insert(key, run));
            }
        }
        ended
    }

    pub fn finish(&mut self) -> Vec<Fold<T>> {
        let mut all = std::mem::take(&mut self.ended);
        all.extend(self.open.drain().map(|(_, run)| run));
        all.sort_by_key(|run| (run.first_time, run.key));
        all
    }
}
