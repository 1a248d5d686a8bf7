//! Who is at the other end of a connection.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Sender;
use crate::decode;

/// Longer than any real address or bind DN. It bounds what an open connection costs.
const LONGEST: usize = 1024;
const SID_LENGTH: usize = 11;

/// An empty string is an unknown or anonymous one. Strings are overwritten, to keep their memory.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Client {
    peer: String,
    sid: String,
    /// In lower case, as the server's RESULT gives it.
    bind_dn: String,
    /// The latest BIND, and the identity that still holds for operations before it.
    bind_op: i64,
    earlier_bind_dn: String,
    hash: u64,
}

impl Client {
    pub fn reset(&mut self) {
        for text in [
            &mut self.peer,
            &mut self.sid,
            &mut self.bind_dn,
            &mut self.earlier_bind_dn,
        ] {
            text.clear();
        }
        (self.bind_op, self.hash) = (0, 0);
    }

    #[inline]
    pub fn peer(&self) -> Option<&str> {
        known(&self.peer)
    }

    #[inline]
    pub fn bind_dn(&self, op: i64) -> Option<&str> {
        known(if op < self.bind_op {
            &self.earlier_bind_dn
        } else {
            &self.bind_dn
        })
    }

    #[inline]
    pub fn sender(&self) -> Sender<'_> {
        Sender {
            peer: self.peer(),
            sid: known(&self.sid),
            bind_dn: known(&self.bind_dn),
            hash: self.hash,
        }
    }

    pub fn set_peer(&mut self, peer: &[u8]) {
        overwrite(&mut self.peer, &address(peer));
        self.rehash();
    }

    /// Any client may send a `sid`; a replication agreement's is 11 characters and a counter.
    #[inline]
    pub fn set_sid(&mut self, sid: &[u8]) {
        let Some((constant, counter)) = sid.split_at_checked(SID_LENGTH) else {
            return;
        };
        if constant != self.sid.as_bytes()
            && constant
                .iter()
                .all(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(byte))
            && counter.starts_with(b" ")
        {
            overwrite(&mut self.sid, &decode(constant));
            self.rehash();
        }
    }

    pub fn set_bind_dn(&mut self, dn: &[u8]) {
        overwrite(&mut self.bind_dn, &decode(dn));
        self.bind_dn.make_ascii_lowercase();
        self.rehash();
    }

    /// The identity asked for holds at once, since later operations can be logged, and even
    /// answered, before the BIND's result.
    pub fn binding(&mut self, op: i64, dn: &[u8]) {
        std::mem::swap(&mut self.bind_dn, &mut self.earlier_bind_dn);
        self.bind_op = op;
        self.set_bind_dn(dn);
    }

    /// Takes a BIND's result. One that fails, or is only a step of SASL, leaves no identity.
    pub fn bound(&mut self, op: i64, err: i32, dn: Option<&[u8]>) {
        let Some(dn) = (if err == 0 { dn } else { Some(&[][..]) }) else {
            return;
        };
        if op >= self.bind_op {
            self.set_bind_dn(dn);
        } else {
            overwrite(&mut self.earlier_bind_dn, &decode(dn));
            self.earlier_bind_dn.make_ascii_lowercase();
        }
    }

    /// Takes what is unknown here from an older log.
    pub fn inherit(&mut self, older: &Client) {
        let bind_dn = if self.bind_op == 0 {
            &mut self.bind_dn
        } else {
            &mut self.earlier_bind_dn
        };
        for (ours, known) in [
            (&mut self.peer, &older.peer),
            (&mut self.sid, &older.sid),
            (bind_dn, &older.bind_dn),
        ] {
            if ours.is_empty() {
                ours.clone_from(known);
            }
        }
        self.rehash();
    }

    fn rehash(&mut self) {
        let parts = [&self.peer, &self.sid, &self.bind_dn];
        self.hash = match parts.iter().all(|part| part.is_empty()) {
            true => 0,
            false => parts
                .iter()
                .fold(1, |hash, part| xxh3_64_with_seed(part.as_bytes(), hash)),
        };
    }
}

/// A dual-stack socket shows an IPv4 address as `::ffff:192.0.2.1`, and its owner's may not.
/// `sos clean` writes `100.0.0.3/24`.
pub fn address(text: &[u8]) -> Cow<'_, str> {
    let text = match text {
        // The path of a socket.
        [b'/', ..] => text,
        _ => &text[..memchr::memchr(b'/', text).unwrap_or(text.len())],
    };
    decode(
        text.strip_prefix(b"::ffff:")
            .filter(|rest| rest.contains(&b'.'))
            .unwrap_or(text),
    )
}

#[inline]
fn known(text: &str) -> Option<&str> {
    (!text.is_empty()).then_some(text)
}

fn overwrite(target: &mut String, text: &str) {
    target.clear();
    target.push_str(&text[..text.floor_char_boundary(LONGEST)]);
}
