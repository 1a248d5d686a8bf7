//! Writes replication reports as text, JSON, CSV, HTML, PNG and metrics.

mod format;
pub mod parse;
mod provenance;
pub mod text;

use dslag_query::model::{Charts, Summary};
pub use format::{DEFAULT_NAME, Format, summary_file_name};
pub use provenance::{Provenance, RecordedOptions, Sources};

/// What the writers take.
#[derive(Clone, Debug)]
pub struct Report {
    pub summary: Summary,
    pub charts: Charts,
    pub provenance: Provenance,
}
