//! Follows a file's records, and finds the stretches that belong to pieces already read.

use std::collections::{HashSet, VecDeque};

use crate::piece::{EDGE, Mark, Piece};
use crate::source::Position;

/// Records of other content over more than this time are not just lines out of order.
const LONG_OVERLAP: i64 = 60_000_000_000;

/// A place in the file, and how many records were passed before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Point {
    pub position: Position,
    pub records: u64,
}

/// A stretch of the file that was read before.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Known {
    pub from: Point,
    pub to: Point,
    pub piece: usize,
    /// It ends with the piece's last record.
    pub to_its_end: bool,
}

pub(crate) struct Overlaps<'a> {
    pieces: &'a [Piece],
    /// The pieces whose times the file has reached.
    candidates: Vec<Candidate>,
    recent: VecDeque<Mark>,
    end: Point,
    found: Found,
}

#[derive(Default)]
pub(crate) struct Found {
    pub known: Vec<Known>,
    /// The whole file may be an excerpt of a piece; it is too short to tell.
    pub uncertain: bool,
    /// It has other records than a piece of the same time.
    pub rival: bool,
}

struct Candidate {
    piece: usize,
    marks: HashSet<Mark>,
    stay: Option<Stay>,
    done: bool,
}

/// Consecutive records whose times are within a piece's.
struct Stay {
    from: Point,
    times: (i64, i64),
    /// One of them is the piece's.
    proven: bool,
}

impl<'a> Overlaps<'a> {
    pub fn new(pieces: &'a [Piece], start: Position) -> Overlaps<'a> {
        let end = Point {
            position: start,
            records: 0,
        };
        Overlaps {
            pieces,
            candidates: Vec::new(),
            recent: VecDeque::new(),
            end,
            found: Found::default(),
        }
    }

    /// Must be told the times of records before it is given them.
    pub fn expect(&mut self, least: i64, greatest: i64) {
        for (index, piece) in self.pieces.iter().enumerate() {
            let reached = piece.times.0 <= greatest && least <= piece.times.1;
            if reached
                && self
                    .candidates
                    .iter()
                    .all(|candidate| candidate.piece != index)
            {
                let marks = piece.head.iter().chain(&piece.anchors).chain(&piece.tail);
                let marks = marks.copied().filter(|mark| mark.is_distinct()).collect();
                self.candidates.push(Candidate {
                    piece: index,
                    marks,
                    stay: None,
                    done: false,
                });
            }
        }
    }

    /// Takes the next record. `vouched` is a piece that it is known to belong to.
    pub fn pass(&mut self, mark: Mark, start: Position, end: Position, vouched: Option<usize>) {
        let (before, time) = (self.end, mark.0);
        let from = Point {
            position: start,
            records: before.records,
        };
        self.end = Point {
            position: end,
            records: before.records + 1,
        };
        if self.recent.len() == EDGE {
            self.recent.pop_front();
        }
        self.recent.push_back(mark);
        for candidate in self
            .candidates
            .iter_mut()
            .filter(|candidate| !candidate.done)
        {
            let piece = &self.pieces[candidate.piece];
            if time < piece.times.0 || time > piece.times.1 {
                candidate.leave(piece, before, &mut self.found);
                continue;
            }
            let stay = candidate.stay.get_or_insert(Stay {
                from,
                times: (time, time),
                proven: false,
            });
            stay.times = (stay.times.0.min(time), stay.times.1.max(time));
            if !stay.proven && piece.head.first() == Some(&mark) {
                stay.from = from;
            }
            stay.proven |= vouched == Some(candidate.piece) || candidate.marks.contains(&mark);
            let same_end = self
                .recent
                .iter()
                .rev()
                .zip(piece.tail.iter().rev())
                .all(|(ours, its)| ours == its);
            if same_end && (stay.proven || self.recent.len() >= piece.tail.len()) {
                self.found.known.push(Known {
                    from: stay.from,
                    to: self.end,
                    piece: candidate.piece,
                    to_its_end: true,
                });
                (candidate.stay, candidate.done) = (None, true);
            }
        }
    }

    /// `whole` says that every record of the file was passed.
    pub fn finish(mut self, whole: bool) -> Found {
        let mut could_hide = false;
        for candidate in &mut self.candidates {
            let piece = &self.pieces[candidate.piece];
            let throughout = candidate
                .stay
                .as_ref()
                .filter(|stay| whole && stay.from.records == 0);
            could_hide |=
                throughout.is_some_and(|stay| piece.could_hide(self.end.records, stay.times));
            candidate.leave(piece, self.end, &mut self.found);
        }
        self.found.uncertain = could_hide && self.found.known.is_empty();
        self.found.known.sort_by_key(|known| (known.from, known.to));
        self.found
    }
}

impl Candidate {
    fn leave(&mut self, piece: &Piece, to: Point, found: &mut Found) {
        match self.stay.take() {
            Some(stay) if stay.proven => found.known.push(Known {
                from: stay.from,
                to,
                piece: self.piece,
                to_its_end: false,
            }),
            Some(stay) => {
                found.rival |= to.records - stay.from.records >= piece.stride
                    && stay.times.1 - stay.times.0 > LONG_OVERLAP
            }
            None => {}
        }
    }
}
