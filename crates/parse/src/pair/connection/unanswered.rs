//! The requests of a connection whose results never come.

use super::Connection;
use crate::pair::pending::{Pending, Requests};
use crate::pair::{Operation, Sign, SignKind, Sink};

impl Connection {
    pub(super) fn unanswered<'a>(&'a self, request: &'a Pending) -> Operation<'a> {
        Operation {
            time: request.time,
            place: request.place(),
            conn: self.number,
            op: request.op.number,
            internal: request.op.internal.is_some(),
            kind: Some(request.kind),
            dn: request.dn(),
            detail: request.detail(),
            bind_dn: self.client.bind_dn(request.op.number),
            peer: self.client.peer(),
            outcome: None,
        }
    }

    #[cold]
    pub(super) fn give_up_at(&mut self, at: usize, requests: &mut Requests, sink: &mut impl Sink) {
        if let Some(request) = self.pending.remove(at) {
            self.show_unanswered(&request, sink);
            requests.release(request);
        }
    }

    fn show_unanswered(&self, request: &Pending, sink: &mut impl Sink) {
        sink.operation(&self.unanswered(request));
        if self.replicates == Some(true) && request.kind.is_write() && request.op.internal.is_none()
        {
            let kind = match self.numbering.is_past(request.op.number) {
                true => SignKind::Unanswered,
                false => SignKind::HungWrite,
            };
            sink.sign(&Sign {
                dn: request.dn(),
                operation: Some(request.kind),
                ..self.sign(kind, request.time, request.place())
            });
        }
    }

    /// Gives up on the requests made up to a time.
    pub fn give_up(&mut self, until: i64, requests: &mut Requests, sink: &mut impl Sink) {
        for _ in 0..self.pending.len() {
            match self.pending[0].time <= until {
                true => self.give_up_at(0, requests, sink),
                false => self.pending.rotate_left(1),
            }
        }
    }

    pub fn finish(&mut self, requests: &mut Requests, sink: &mut impl Sink) {
        self.give_up(i64::MAX, requests, sink);
        self.show_unfinished(sink);
    }

    pub fn show_unfinished(&self, sink: &mut impl Sink) {
        self.pending
            .iter()
            .for_each(|request| self.show_unanswered(request, sink));
        if let Some(conn) = self.number {
            self.sessions
                .iter()
                .for_each(|session| sink.session(conn, self.client.sender(), session));
        }
    }
}
