//! Logs as people bring them.

mod files;
mod forms;
mod json;
mod limits;
mod names;
mod unusable;
mod wrapped;
