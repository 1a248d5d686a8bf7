//! What all servers of an ingest have in common.

use std::collections::BTreeMap;

use dslag_dataset::Snapshot;
use dslag_dataset::run::Run;

use crate::Keep;
use crate::watch::Watch;

#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub run: &'a Run,
    pub base: &'a Snapshot,
    pub keep: Keep,
    pub watch: &'a Watch<'a>,
    pub chunk_bytes: usize,
    /// What is then stored of each host's files.
    pub remote: &'a BTreeMap<String, Vec<dslag_ssh::Known>>,
}
