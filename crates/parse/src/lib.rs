//! Finds and decodes 389 Directory Server access logs and pairs their operations.
//!
//! [`input::discover`] finds each server's logs. [`Chunks`] cuts one into [`Batch`]es of whole
//! records, and any thread can [parse](Batch::parse) a batch, text or [`json`], into
//! [`event::Event`]s. A [`pair::Pairer`] then takes a server's batches in order, and gives a
//! [`pair::Sink`] its operations, writes and replication sessions.

mod batch;
mod chunks;
mod csn;
mod decode;
pub mod dn;
pub mod event;
pub mod input;
pub mod json;
mod margin;
pub mod pair;
mod text;
mod whole;

pub use batch::{Batch, Record, Text, UnreadableLine};
pub use chunks::{Chunks, LONGEST_LINE};
pub use csn::{Csn, InvalidCsn};
use decode::decode;
pub use margin::without_margin;
pub use whole::is_whole;
