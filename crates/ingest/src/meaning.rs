//! A message of an errors log, and what tells its repeats.

use dslag_parse::errors::Message;
use xxhash_rust::xxh3::Xxh3;

pub(crate) struct Meaning {
    pub message: Message,
    /// Unless it depends on the time.
    shape: Option<u64>,
}

impl Meaning {
    pub fn of(message: Message) -> Meaning {
        Meaning {
            shape: (!message.kind.is_milestone()).then(|| hash(&message, 0)),
            message,
        }
    }

    pub fn shape(&self, time: i64) -> u64 {
        self.shape
            .unwrap_or_else(|| hash(&self.message, time as u64))
    }
}

/// Stored rows carry it, so it must never change.
fn hash(message: &Message, seed: u64) -> u64 {
    let mut hash = Xxh3::with_seed(seed);
    for word in message.severity.into_iter().chain(message.shape()) {
        hash.update(word.as_bytes());
        hash.update(b" ");
    }
    hash.digest()
}
