//! Logs as people bring them.

mod doubles;
mod excerpts;
pub mod files;
mod forms;
mod json;
mod last_line;
mod limits;
mod names;
mod unusable;
mod wrapped;
