//! Turns facts about replication into findings. It reads no logs and runs no SQL.
//!
//! [`Diagnosis::of`] takes the [`Facts`] that the views have found, and applies each of the `rules`
//! to them. A rule gives drafts, which name the changes that prove them; [`Diagnosis::findings`]
//! looks those up in the [`Logs`].
//!
//! A draft also marks the replicas that it shows not to be in sync. `states` gives each replica its
//! worst mark, so a state and its finding cannot disagree. `links` does the same for links, and [`verdict`]
//! sums it all up.
//!
//! Rules say what happened, and `clues` what could have caused it. `explain` matches the two, merges
//! the drafts that have one root, and gives each its cure from `cures`, which `commands` spells for the
//! product and version at hand. An initialisation rests on `sides`, which tells whose data is wrong,
//! and on `holdings`, which tells what a server alone has.
//!
//! A link that is merely slow has no finding. `bottlenecks` says where its time goes, and `catch_up` when a backlog will be over.
//!
//! Rules know nothing of each other. What several of them need is worked out beside them: where a
//! loss began (`losses`), which delays are one incident (`delays`), what accounts for a delay
//! (`blame`), how to show a wrong clock (`skew`), and when the logs end (`present`).

mod agreements;
mod attempts;
mod blame;
mod bottlenecks;
mod case;
mod catch_up;
mod caveats;
mod clue;
mod clues;
mod commands;
mod cure;
mod cures;
mod delays;
mod diagnosis;
mod draft;
mod errors;
mod explain;
pub mod facts;
mod holdings;
mod links;
mod losses;
mod peers;
mod present;
mod proof;
mod rules;
mod ruvs;
mod sides;
mod skew;
mod states;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod trials;
mod trouble;
mod unchecked;
pub mod verdict;
mod wiring;
mod words;

pub use case::Settings;
pub use diagnosis::Diagnosis;
pub use draft::Logs;
pub use errors::PASSED_OVER;
pub use facts::Facts;
pub use links::JudgedLink;
