//! Turns facts about replication into findings. It reads no logs and runs no SQL.
//!
//! [`Diagnosis::of`] takes the [`Facts`] that the views have found, and applies each of the `rules`
//! to them. A rule gives drafts, which name the changes that prove them; [`Diagnosis::findings`]
//! looks those up in the [`Logs`].
//!
//! Rules know nothing of each other. What several of them need is worked out beside them: where a
//! loss began (`losses`), which delays are one incident (`delays`), what accounts for a delay
//! (`blame`), and whose clock moved (`movers`).

mod blame;
mod case;
mod caveats;
mod delays;
mod diagnosis;
mod draft;
pub mod facts;
mod losses;
mod movers;
mod rules;
#[cfg(test)]
mod testing;
mod unchecked;
mod words;

pub use case::Settings;
pub use diagnosis::Diagnosis;
pub use draft::Logs;
pub use facts::Facts;
