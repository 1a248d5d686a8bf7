//! The `json` and `json-pretty` formats, which may share a file with text lines.
//!
//! A record is a line, with the lines after it that begin with a space or `}`: only `json-pretty`
//! writes those. `frame` finds records without parsing them, so that a file can be cut anywhere.
//! A [`Parser`] reads one into the same [`Event`](crate::event::Event) as a text line gives:
//! `scan` steps through the JSON, `fields` keeps the members that matter, and `control` and
//! `clock` decode the two that are not plain values.
//!
//! A general JSON library will not do, because the server cuts long events into invalid JSON and
//! writes DNs that are not UTF-8.

pub(crate) mod clock;
mod control;
mod fields;
mod frame;
mod parser;
mod scan;
#[cfg(test)]
mod tests;

pub use control::csn_in_control;
pub use frame::{last_boundary, next_boundary, record_len};
pub use parser::{Parsed, Parser};

/// How deep arrays and objects may nest. The server's own go three deep.
pub const MAX_DEPTH: usize = 32;

/// The server cuts an event at 2,048 bytes. One that ends early short of this is damaged.
const SHORTEST_CUT: usize = 2000;
