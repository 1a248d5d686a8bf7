//! Turns the bytes of 389 Directory Server access logs into events, and pairs their operations.
//!
//! [`Chunks`] cuts a log that [`input::discover`] has found into [`Batch`]es of whole
//! records, and any thread can [parse](Batch::parse) a batch, text or [`json`], into
//! [`event::Event`]s. A [`pair::Pairer`] then takes a server's batches in order, and gives a
//! [`pair::Sink`] its operations, writes and replication sessions. The lines of an errors log
//! are read by [`errors`].

mod batch;
mod chunks;
mod decode;
pub mod dn;
pub mod errors;
pub mod event;
pub mod input;
pub mod json;
pub mod pair;
mod secrets;
mod text;
mod whole;

pub use batch::{Batch, LONGEST_LINE, Record, Text, UnreadableLine};
pub use chunks::Chunks;
use decode::decode;
pub use dslag_csn::{Csn, InvalidCsn};
pub use secrets::blot_out;
pub use whole::is_whole;
