//! One connection: its pending requests, its client and its sessions.

mod unanswered;

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::client::Client;
use super::numbering::Numbering;
use super::pending::{Pending, Requests};
use super::session::{Sessions, Step};
use super::{Operation, Outcome, Place, SECOND, Sender, Sign, SignKind, Sink, Write};
use crate::event::{Event, Kind, OpId, Request, Response};
use crate::{Batch, Text, decode};

/// Abandoned searches get no result. Of more than this many requests, the stale ones are given up.
const CROWDED: usize = 64;
const STALE: i64 = 3600 * SECOND;
const PASSWORD_MODIFY: &[u8] = b"1.3.6.1.4.1.4203.1.11.1";

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Connection {
    number: Option<u64>,
    /// The time of its latest line.
    pub active: i64,
    /// Its opening line was seen.
    pub opened: bool,
    closed: bool,
    /// It is for TLS, and has had no request.
    #[serde(default)]
    handshaking: bool,
    /// Whether it carries replication; `None` while that may have been logged before the log began.
    pub replicates: Option<bool>,
    pub client: Client,
    /// In order of operation. Old versions number all internal ones alike, and those nest.
    pending: VecDeque<Box<Pending>>,
    sessions: Sessions,
    #[serde(default)]
    numbering: Numbering,
    /// The operation that asks to change a password, until its RESULT.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    password: Option<i64>,
}

#[inline(always)]
fn is_wanted(kind: Option<Kind>, sink: &impl Sink) -> bool {
    sink.wants_operations() || sink.wants_reads() && matches!(kind, Some(Kind::Search | Kind::Bind))
}

impl Connection {
    pub fn reset(&mut self, number: Option<u64>) {
        (self.number, self.opened, self.closed, self.replicates) = (number, false, false, None);
        self.handshaking = false;
        self.client.reset();
        (self.sessions, self.numbering, self.password) = Default::default();
    }

    /// Takes each of its lines. Only a sender's operations count, since a client's can overtake each other.
    #[inline(always)]
    pub fn note(&mut self, event: &Event<Text>, place: Place, sink: &mut impl Sink) {
        let last = std::mem::replace(&mut self.active, event.time);
        let is_followed = self.replicates != Some(false) && event.op.internal.is_none();
        if is_followed
            && self.numbering.jumps_to(event.op.number, event.time - last)
            && self.replicates.is_some()
        {
            sink.sign(&Sign::tear(last, event.time, place));
        }
    }

    pub fn is_external(&self) -> bool {
        self.number.is_some()
    }

    pub fn is_owed_results(&self) -> bool {
        !self.pending.is_empty()
    }

    pub fn pending_times(&self) -> impl Iterator<Item = i64> {
        self.pending.iter().map(|pending| pending.time)
    }

    pub fn open(&mut self, peer: Option<&[u8]>, is_tls: bool) {
        (self.opened, self.handshaking) = (true, is_tls);
        self.replicates.get_or_insert(false);
        self.client.set_peer(peer.unwrap_or_default());
    }

    pub fn inherit(&mut self, older: &Connection) {
        (self.opened, self.replicates) = (older.opened, self.replicates.or(older.replicates));
        self.client.inherit(&older.client);
    }

    /// False if it was closed already.
    pub fn close(&mut self, time: i64) -> bool {
        self.sessions.abandon(time);
        !std::mem::replace(&mut self.closed, true)
    }

    pub fn closed_by(&mut self, event: &Event<Text>, place: Place, sink: &mut impl Sink) {
        if event.deserted {
            self.numbering.answer(i64::MAX);
        }
        if self.handshaking {
            sink.sign(&self.sign(SignKind::TlsFailed, event.time, place));
        } else if event.flagged && self.replicates == Some(true) {
            sink.sign(&self.sign(SignKind::TooLarge, event.time, place));
        }
    }

    fn sign<'a>(&'a self, kind: SignKind, time: i64, place: Place<'a>) -> Sign<'a> {
        Sign {
            peer: self.client.peer(),
            ..Sign::new(kind, time, place)
        }
    }

    #[inline(always)]
    pub fn request(
        &mut self,
        event: &Event<Text>,
        request: &Request<Text>,
        batch: &Batch,
        place: Place,
        requests: &mut Requests,
        sink: &mut impl Sink,
    ) {
        self.handshaking = false;
        let external = event.op.internal.is_none();
        if external && !request.kind.is_write() && !is_wanted(Some(request.kind), sink) {
            return self.follow(event, request, batch, place, sink);
        }
        let mut at = self.after(event.op);
        if external {
            if let Some(same) = at
                .checked_sub(1)
                .filter(|&same| self.pending[same].op == event.op)
            {
                // The server logs some requests again, with the reason why it refuses them.
                if self.pending[same].kind == request.kind
                    && (event.time - self.pending[same].time).abs() < SECOND
                {
                    return;
                }
                self.give_up_at(same, requests, sink);
                at = same;
            }
            self.follow(event, request, batch, place, sink);
        }
        let pending = requests.hold(event, request, batch, place);
        if matches!(request.kind, Kind::Unbind | Kind::Abandon) {
            sink.operation(&self.unanswered(&pending));
            return requests.release(pending);
        }
        match at == self.pending.len() {
            true => self.pending.push_back(pending),
            false => self.pending.insert(at, pending),
        }
        if self.pending.len() > CROWDED && event.time - self.pending[0].time > STALE {
            self.give_up_at(0, requests, sink);
        }
    }

    /// Notes what a client's request says of the connection.
    #[inline(always)]
    fn follow(
        &mut self,
        event: &Event<Text>,
        request: &Request<Text>,
        batch: &Batch,
        place: Place,
        sink: &mut impl Sink,
    ) {
        let op = event.op.number;
        if op == 0 {
            self.replicates.get_or_insert(false);
        }
        match request.kind {
            Kind::Bind => self
                .client
                .binding(op, request.dn.map_or(&[], |dn| batch.text(dn))),
            Kind::Unbind if op == 0 => sink.sign(&self.sign(SignKind::NoBind, event.time, place)),
            Kind::Extended => {
                let oid = request.detail.map(|oid| batch.text(oid));
                self.password = (oid == Some(PASSWORD_MODIFY)).then_some(op);
                let Some(step) = oid.and_then(Step::of) else {
                    return;
                };
                self.replicates = Some(true);
                if let (Some(over), Some(conn)) =
                    (self.sessions.step(step, op, event.time, place), self.number)
                {
                    sink.session(conn, self.client.sender(), &over);
                }
            }
            _ => {}
        }
    }

    #[inline(always)]
    pub fn result(
        &mut self,
        event: &Event<Text>,
        result: &Response<Text>,
        batch: &Batch,
        place: Place,
        requests: &mut Requests,
        sink: &mut impl Sink,
    ) {
        let (op, internal) = (event.op.number, event.op.internal.is_some());
        let held = self.take_request(event.op, Kind::of_tag(result.tag));
        let request = held.as_deref();
        let kind = request
            .map(|request| request.kind)
            .or(Kind::of_tag(result.tag));
        let offered = request.and_then(|request| request.offered_csn);
        let csn = result.csn.or(offered);
        let csn_offered = csn.is_some() && (result.csn_offered || result.csn.is_none());
        if !internal {
            self.numbering.answer(op);
            if let Some(sid) = result.sid {
                self.client.set_sid(batch.text(sid));
            }
            if let (Some(peer), None) = (result.peer, self.client.peer()) {
                self.client.set_peer(batch.text(peer));
            }
            match kind {
                Some(Kind::Bind) => {
                    self.client
                        .bound(op, result.err, result.bind_dn.map(|dn| batch.text(dn)))
                }
                Some(Kind::Extended) => {
                    self.sessions.answered(op, event.time);
                    if self.password.take() == Some(op) && result.err == 0 {
                        sink.sign(&Sign::new(SignKind::PasswordChanged, event.time, place));
                    }
                }
                _ if csn_offered => self.replicates = Some(true),
                _ => {}
            }
        }
        let Response {
            err,
            nentries,
            etime,
            ..
        } = *result;
        if is_wanted(kind, sink) {
            let (wtime, optime) = parts_of_etime(result);
            let notes = result.notes.map(|notes| decode(batch.text(notes)));
            sink.operation(&Operation {
                time: request.map_or(event.time, |request| request.time),
                place: request.map_or(place, Pending::place),
                conn: self.number,
                op,
                internal,
                kind,
                dn: request.and_then(Pending::dn),
                detail: request.and_then(Pending::detail),
                bind_dn: self.client.bind_dn(op),
                peer: self.client.peer(),
                outcome: Some(Outcome {
                    err,
                    nentries,
                    wtime,
                    optime,
                    etime,
                    notes: notes.as_deref(),
                    csn,
                }),
            });
        }

        let dn = request.and_then(Pending::dn);
        let sign = match kind {
            _ if internal => None,
            Some(Kind::Bind) if event.flagged => Some(SignKind::NoBindEntry),
            // 14 is a step of SASL.
            Some(Kind::Bind) if err != 0 && err != 14 => Some(SignKind::BindFailed),
            Some(kind) if kind.is_write() && err == 0 && csn.is_none() => {
                dn.and_then(|dn| SignKind::of_write(kind, dn))
            }
            _ => None,
        };
        if let Some(sign) = sign {
            sink.sign(&Sign {
                dn,
                err: Some(err),
                operation: kind.filter(|_| sign == SignKind::AgreementEdited),
                ..self.sign(sign, event.time, place)
            });
        }

        let replicated = if internal {
            Some(false)
        } else {
            self.replicates
        };
        let external_write = !internal && kind.is_some_and(Kind::is_write);
        let notable = match replicated {
            Some(true) => err != 0,
            _ => err == 0 && event.json,
        };
        if csn.is_some() || external_write && notable {
            // The same whether or not the sink wants operations, without which other requests are not held.
            let request = request.filter(|_| internal || external_write);
            let route = sink.write(&Write {
                time: event.time,
                place,
                duration: request.map(|request| event.time - request.time),
                etime,
                err,
                kind,
                dn: request.and_then(Pending::dn),
                new_name: (request.filter(|request| request.kind == Kind::ModRdn))
                    .and_then(Pending::detail),
                dn_cut: request.is_some_and(|request| request.dn_cut),
                csn,
                replicated,
                sender: if replicated == Some(false) {
                    Sender::default()
                } else {
                    self.client.sender()
                },
                client: self.client.sender(),
                internal,
                inherited: self
                    .number
                    .filter(|_| !self.opened && replicated != Some(false)),
                json: csn_offered || event.json && csn.is_none(),
            });
            if replicated != Some(false) {
                self.sessions.wrote(op, route, csn.is_some());
            }
        }
        if let Some(request) = held {
            requests.release(request);
        }
    }

    /// The index just past the requests numbered up to `op`.
    #[inline(always)]
    fn after(&self, op: OpId) -> usize {
        match self.pending.back() {
            Some(last) if last.op > op => self.pending.partition_point(|pending| pending.op <= op),
            _ => self.pending.len(),
        }
    }

    #[inline(always)]
    pub fn take_request(&mut self, op: OpId, answered: Option<Kind>) -> Option<Box<Pending>> {
        let at = self.after(op).checked_sub(1)?;
        let found = &self.pending[at];
        // A hole in the log can hide a restart, and with it that the numbers are another request's.
        let mistaken = answered.is_some_and(|kind| kind.is_write() && !found.kind.is_write());
        if found.op != op || mistaken && op.internal.is_none() {
            return None;
        }
        match at + 1 == self.pending.len() {
            true => self.pending.pop_back(),
            false => self.pending.remove(at),
        }
    }
}

/// `wtime` and `optime`, unless they are garbage: where the server misses the moment between them,
/// one is negative and the other too large by as much. Otherwise a part can pass `etime` a little,
/// since the server reads its clock anew for each.
fn parts_of_etime(result: &Response<Text>) -> (Option<i64>, Option<i64>) {
    let slack = result.wtime.and(result.optime).map_or(0, |_| SECOND);
    let fits = |part: &i64| result.etime.is_none_or(|etime| part - slack <= etime);
    (result.wtime.filter(fits), result.optime.filter(fits))
}
