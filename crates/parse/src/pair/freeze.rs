//! Tells a server whose worker threads are all stuck: it accepts connections, and reads no request on any.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::output::{Place, Sink};
use super::sign::{Sign, SignKind};

/// One or two can be a pool's, which has nothing to ask yet.
const FEWEST_CONNECTIONS: u64 = 3;
/// A busy server reads a request within seconds.
const SHORTEST: i64 = 30_000_000_000;

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Freeze {
    /// When a request was last read or answered.
    worked: i64,
    unread: Option<Unread>,
    /// Of the first connection since.
    file: Option<Arc<str>>,
}

#[derive(Serialize, Deserialize)]
struct Unread {
    first_conn: u64,
    line: u64,
    connections: u64,
    first: i64,
    last: i64,
}

impl Freeze {
    #[inline(always)]
    pub fn worked(&mut self, time: i64, sink: &mut impl Sink) {
        if self.unread.is_some() {
            self.show(sink);
            self.unread = None;
        }
        self.worked = time;
    }

    pub fn opened(&mut self, conn: u64, time: i64, place: Place) {
        if self.unread.is_none()
            && !(self.file.as_ref()).is_some_and(|own| Arc::ptr_eq(own, place.file))
        {
            self.file = Some(place.file.clone());
        }
        let unread = self.unread.get_or_insert(Unread {
            first_conn: conn,
            line: place.line,
            connections: 0,
            first: time,
            last: time,
        });
        (unread.connections, unread.last) = (unread.connections + 1, time);
    }

    /// It takes a worker to notice that a client has left, as a load balancer's probes do.
    pub fn closed(&mut self, conn: u64, time: i64, sink: &mut impl Sink) {
        if (self.unread.as_ref()).is_some_and(|unread| conn >= unread.first_conn) {
            self.worked(time, sink);
        }
    }

    pub fn show(&self, sink: &mut impl Sink) {
        let (Some(unread), Some(file)) = (&self.unread, &self.file) else {
            return;
        };
        if unread.connections >= FEWEST_CONNECTIONS && unread.last - unread.first >= SHORTEST {
            let line = unread.line;
            let since = if self.worked == 0 {
                unread.first
            } else {
                self.worked
            };
            sink.sign(&Sign {
                until: unread.last,
                ..Sign::new(SignKind::Frozen, since, Place { file, line })
            });
        }
    }
}
