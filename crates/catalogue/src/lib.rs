//! What the messages of the errors log mean. All that dslag knows of them is in `messages.toml`.
//!
//! A [`Message`] is one entry of that file. [`Line::read`] finds the one that a line is, with the
//! agreement, peer and numbers that the line names. A [`Kind`] groups messages for the `events` table.

mod kind;
mod line;
mod message;
mod search;
#[cfg(test)]
mod tests;

pub use kind::Kind;
pub use line::Line;
pub use message::{End, Harmless, Logger, Message, Repeats, Side, Step};
pub use search::{all, of_bind, of_cause, pattern};
