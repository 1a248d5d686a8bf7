//! Requests that wait for their results.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{MOST_PENDING, MOST_PENDING_BYTES, Place};
use crate::event::{Event, Kind, OpId, Request};
use crate::{Batch, Csn, Text, decode, secrets};

#[derive(Serialize, Deserialize)]
pub(super) struct Pending {
    pub op: OpId,
    pub time: i64,
    pub kind: Kind,
    pub dn_cut: bool,
    pub offered_csn: Option<Csn>,
    file: Arc<str>,
    line: u64,
    /// The DN, if `dn_length` says that there is one, and then the filter, OID or new name.
    text: String,
    dn_length: Option<usize>,
}

impl Pending {
    #[inline]
    pub fn dn(&self) -> Option<&str> {
        self.text.get(..self.dn_length?)
    }

    #[inline]
    pub fn detail(&self) -> Option<&str> {
        self.text
            .get(self.dn_length.unwrap_or(0)..)
            .filter(|detail| !detail.is_empty())
    }

    #[inline]
    pub fn place(&self) -> Place<'_> {
        Place {
            file: &self.file,
            line: self.line,
        }
    }
}

/// Counts the pending requests of all connections, and recycles their memory.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Requests {
    count: usize,
    bytes: usize,
    #[serde(skip)]
    #[expect(clippy::vec_box, reason = "they move in and out of queues")]
    spare: Vec<Box<Pending>>,
}

impl Requests {
    #[inline(always)]
    pub fn hold(
        &mut self,
        event: &Event<Text>,
        request: &Request<Text>,
        batch: &Batch,
        place: Place,
    ) -> Box<Pending> {
        let mut pending = self.spare.pop().unwrap_or_else(|| {
            Box::new(Pending {
                op: event.op,
                time: 0,
                kind: request.kind,
                dn_cut: false,
                offered_csn: None,
                file: place.file.clone(),
                line: 0,
                text: String::new(),
                dn_length: None,
            })
        });
        (pending.op, pending.time, pending.line) = (event.op, event.time, place.line);
        (pending.kind, pending.dn_cut, pending.offered_csn) =
            (request.kind, request.dn_cut, request.offered_csn);
        if !Arc::ptr_eq(&pending.file, place.file) {
            pending.file = place.file.clone();
        }
        pending.text.clear();
        pending.dn_length = None;
        if let Some(dn) = request.dn {
            pending.text.push_str(&decode(batch.text(dn)));
            pending.dn_length = Some(pending.text.len());
        }
        if let Some(detail) = request.detail {
            let detail = decode(batch.text(detail));
            match request.kind {
                Kind::Search => secrets::push_filter(&mut pending.text, &detail),
                _ => pending.text.push_str(&detail),
            }
            if let Some(parent) = request.new_parent {
                pending.text.extend([",", &decode(batch.text(parent))]);
            }
        }
        self.count += 1;
        self.bytes += pending.text.len();
        pending
    }

    #[inline]
    pub fn release(&mut self, pending: Box<Pending>) {
        self.count -= 1;
        self.bytes -= pending.text.len();
        if self.spare.len() < 1024 && pending.text.capacity() <= 4096 {
            self.spare.push(pending);
        }
    }

    #[inline]
    pub fn are_too_many(&self) -> bool {
        self.count > MOST_PENDING || self.bytes > MOST_PENDING_BYTES
    }
}
