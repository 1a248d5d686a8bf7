//! Writes replication reports as text, JSON, CSV, HTML, PNG and metrics.
//!
//! [`write_report`] takes a session and a [`Request`], runs the analyses and puts the files in a
//! directory, all or none. Its writers read a [`Report`]: the results, with the [`Provenance`] that
//! would make them again. Only the CSV is too large for that, and is streamed from the session.
//!
//! [`text`] is for terminals, [`rows`] for the results of SQL and [`check`] for monitoring.
//!
//! Without the default feature `session`, only the writers are left. They need the model, and neither DataFusion nor Arrow.

pub mod check;
mod clock;
mod colours;
mod csv;
mod format;
pub mod html;
mod json;
mod png;
mod provenance;
#[cfg(feature = "session")]
pub mod rows;
#[cfg(feature = "session")]
mod session;
pub mod text;

pub use self::png::write_png;
use dslag_model::{Charts, Summary};
pub use format::{DEFAULT_NAME, Format, summary_file_name};
pub use json::{write_charts, write_summary};
pub use provenance::{HIDDEN, Provenance, RecordedOptions, Sources};
#[cfg(feature = "session")]
pub use session::{Error, Request, StagedFile, Written, write_report};

/// What the writers take.
#[derive(Clone, Debug)]
pub struct Report {
    pub summary: Summary,
    pub charts: Charts,
    pub provenance: Provenance,
}
