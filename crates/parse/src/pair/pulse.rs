//! Tells a server that fell silent from one that is merely idle, by how often its clients ask.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Place, SECOND, Sign, SignKind, Sink};

const SHORTEST_SILENCE: i64 = 10 * SECOND;
const MOST_SENDERS: usize = 256;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Pulse {
    pub last_line: i64,
    /// The last times at which clients asked, a second or more apart, the latest first.
    asked: [i64; 5],
    /// Their binds and searches come with the changes, and so are no client's.
    senders: Vec<String>,
    /// It is one if clients go on at the pace that they had before it.
    doubted: Option<Silence>,
}

#[derive(Serialize, Deserialize)]
struct Silence {
    from: i64,
    to: i64,
    pace: i64,
    file: Arc<str>,
    line: u64,
}

/// As the waits of a monitor's probes are.
fn are_alike(a: i64, b: i64) -> bool {
    (a - b).abs() <= a / 10
}

impl Pulse {
    #[inline(always)]
    pub fn line(&mut self, time: i64, place: Place, sink: &mut impl Sink) {
        let last = std::mem::replace(&mut self.last_line, time);
        if time - last >= SHORTEST_SILENCE {
            self.paused(last, time, place, sink);
        }
    }

    #[cold]
    fn paused(&mut self, from: i64, to: i64, place: Place, sink: &mut impl Sink) {
        let waits = [0, 1, 2, 3].map(|at| self.asked[at] - self.asked[at + 1]);
        let is_unusual = |count: usize| {
            let longest = waits[..count].iter().copied().max().unwrap_or_default();
            self.asked[count] > 0
                && (to - from) / 3 >= longest
                && (from - self.asked[0]) / 2 <= longest
        };
        let (file, line) = (place.file.clone(), place.line);
        let silence = Silence {
            from,
            to,
            pace: waits[0],
            file,
            line,
        };
        if is_unusual(if are_alike(waits[0], waits[1]) { 2 } else { 4 }) {
            silence.show(sink);
        } else if is_unusual(1) {
            self.doubted = Some(silence);
        }
    }

    #[inline(always)]
    pub fn asked(&mut self, time: i64, peer: Option<&str>, sink: &mut impl Sink) {
        let last = self.asked[0];
        if (time - last).abs() >= SECOND && peer.is_some_and(|peer| !self.is_sender(peer)) {
            self.asked.rotate_right(1);
            self.asked[0] = time;
            let silence = self.doubted.take_if(|silence| silence.to <= last);
            if let Some(silence) = silence.filter(|silence| are_alike(silence.pace, time - last)) {
                silence.show(sink);
            }
        }
    }

    pub fn note_sender(&mut self, peer: Option<&str>) {
        let is_new = |peer: &&str| self.senders.len() < MOST_SENDERS && !self.is_sender(peer);
        self.senders.extend(peer.filter(is_new).map(str::to_owned));
    }

    fn is_sender(&self, peer: &str) -> bool {
        self.senders.iter().any(|sender| sender == peer)
    }
}

impl Silence {
    fn show(&self, sink: &mut impl Sink) {
        let (file, line) = (&self.file, self.line);
        sink.sign(&Sign {
            until: self.to,
            ..Sign::new(SignKind::Silence, self.from, Place { file, line })
        });
    }
}
