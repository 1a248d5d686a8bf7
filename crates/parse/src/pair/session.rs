//! Replication sessions on one connection, as the receiver logs them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Place;

/// A replication session, or a refused attempt at one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Session {
    /// Of the start request, as are `file` and `line`.
    pub started: i64,
    pub file: Arc<str>,
    pub line: u64,
    /// Of the end request's result.
    pub ended: Option<i64>,
    /// Without an end: when the next start, the close or a restart showed that it was over.
    pub abandoned: Option<i64>,
    pub changes: u64,
    pub entries: u64,
    /// Of its first change, else of the connection's latest before it.
    pub route: Option<i64>,
    wrote: bool,
    start_op: i64,
    end_op: Option<i64>,
    /// When its end was asked for right after its start. With nothing to wait for, that ends it even if no RESULT is logged.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    released: Option<i64>,
}

/// What an extended operation means to replication.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Start,
    End,
    /// One entry of a total initialisation.
    Entry,
}

impl Step {
    #[inline]
    pub fn of(oid: &[u8]) -> Option<Step> {
        match oid.strip_prefix(b"2.16.840.1.113730.3.5.")? {
            b"12" | b"3" => Some(Step::Start),
            b"5" => Some(Step::End),
            b"6" | b"9" => Some(Step::Entry),
            _ => None,
        }
    }
}

/// Requests are pipelined, so a session's last results can follow the next session's start.
/// The one before the current one therefore stays open to them.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Sessions {
    previous: Option<Session>,
    current: Option<Session>,
    latest_route: Option<i64>,
}

impl Sessions {
    /// Returns a session that nothing can change any more.
    pub fn step(&mut self, step: Step, op: i64, time: i64, place: Place) -> Option<Session> {
        match (step, self.holding(op)) {
            (Step::End, Some(session)) => {
                session.end_op = session.end_op.or(Some(op));
                session.released = (op == session.start_op + 1).then_some(time);
            }
            (Step::Entry, Some(session)) => session.entries += 1,
            (Step::End | Step::Entry, None) => {}
            (Step::Start, _) => {
                self.abandon(time);
                let session = Session {
                    started: time,
                    file: place.file.clone(),
                    line: place.line,
                    ended: None,
                    abandoned: None,
                    changes: 0,
                    entries: 0,
                    route: self.latest_route,
                    wrote: false,
                    start_op: op,
                    end_op: None,
                    released: None,
                };
                return std::mem::replace(&mut self.previous, self.current.replace(session));
            }
        }
        None
    }

    /// Takes the result of an extended operation.
    pub fn answered(&mut self, op: i64, time: i64) {
        if let Some(session) = self
            .holding(op)
            .filter(|session| session.end_op == Some(op))
        {
            (session.ended, session.abandoned) = (Some(time), None);
        }
    }

    #[inline]
    pub fn wrote(&mut self, op: i64, route: i64, has_csn: bool) {
        // A refused write to cn=schema has no CSN, and is of no suffix.
        if has_csn || self.latest_route.is_none() {
            self.latest_route = Some(route);
        }
        if let Some(session) = self.holding(op) {
            session.changes += u64::from(has_csn);
            if has_csn && !std::mem::replace(&mut session.wrote, true) || session.route.is_none() {
                session.route = Some(route);
            }
        }
    }

    pub fn abandon(&mut self, time: i64) {
        if let Some(session) = self
            .current
            .as_mut()
            .filter(|session| session.ended.is_none())
        {
            match session.released {
                Some(released) => session.ended = Some(released),
                None => session.abandoned = session.abandoned.or(Some(time)),
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Session> {
        self.previous.iter().chain(&self.current)
    }

    #[inline]
    fn holding(&mut self, op: i64) -> Option<&mut Session> {
        let session = self
            .current
            .iter_mut()
            .chain(&mut self.previous)
            .find(|session| session.start_op < op)?;
        session
            .end_op
            .is_none_or(|end| op <= end)
            .then_some(session)
    }
}
