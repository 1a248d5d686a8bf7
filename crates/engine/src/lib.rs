//! Runs SQL views on DataFusion, on this machine or on a Ballista cluster. It knows nothing of what
//! they are about.
//!
//! An [`Engine`] has a list of [`View`]s, and the [`Files`] of one snapshot. In a [`Scope`], a view
//! is planned when it is first read, with the [`Variables`] and the tables that were given to that
//! scope or to its parents. A kept view's rows go into a [`Spool`]. [`slices`] runs views on ranges
//! of a key, side by side. A [`Statement`] is a user's SQL, which sees only the tables offered to it
//! and the [`UserViews`]. Its [`Scan`]s tell which of their rows it can use.

#[cfg_attr(not(feature = "cluster"), path = "no_cluster.rs")]
mod cluster;
mod contexts;
mod empty;
mod engine;
mod error;
mod held;
mod lookup;
mod machine;
mod one_core;
mod plans;
mod pool;
mod records;
mod rows;
mod rules;
mod scans;
mod scope;
pub mod slices;
mod spool;
mod statement;
mod statements;
mod stored;
#[cfg(test)]
mod tests;
mod user_views;
mod variables;
mod view;
mod windows;

pub use engine::Engine;
pub use error::{Error, Fault, Result};
pub use lookup::{Lookup, in_memory};
pub use records::{integers, texts};
pub use rows::{Rows, one_batch};
pub use scans::{Bounds, Scan};
pub use scope::Scope;
pub use spool::{Spool, trimmed};
pub use statement::Statement;
pub use statements::{is_complete, statements};
pub use stored::{FileError, Files};
pub use user_views::UserViews;
pub use variables::{Code, Group, Timestamp, Value, Variables, quoted};
pub use view::{Keep, Level, View};

/// A table that a query can read.
pub type Provider = std::sync::Arc<dyn datafusion::catalog::TableProvider>;
