//! The `json` and `json-pretty` formats, which may share a file with text lines.
//!
//! A record is a line, with the lines after it that begin with a space or `}`: only `json-pretty`
//! writes those. `frame` finds records without parsing them, so that a file can be cut anywhere.

mod frame;

pub use frame::{last_boundary, next_boundary, record_len};
