//! A file's last record, where it has no newline. It waits while the file can grow, is joined with
//! its rest in the next file, or else is read if it is whole.

use dslag_parse::{Batch, is_whole};

use crate::piece::Mark;
use crate::reader::Reader;
use crate::source::Source;
use crate::state::Strand;
use dslag_dataset::summary::Span;

/// The two halves of a line that was cut between two files are joined only if this close in time.
const SEAM: i64 = 120_000_000_000;

impl Reader<'_> {
    /// Completes the record at the end of a strand with the start of the next file.
    pub(crate) fn join(&mut self, strand: &mut Strand, next: &Source, first: Mark) {
        let joined = Batch::of(&[&strand.unfinished[..], &next.fragment].concat());
        let is_near = |time: i64| (first.0 - time).abs() < SEAM;
        let fits = !next.fragment.is_empty()
            && joined.unreadable().is_empty()
            && (joined.records().iter()).all(|record| is_near(record.event.time));
        if fits {
            self.append(strand, &joined);
        } else if !self.read_if_whole(strand) {
            strand.unfinished.clear();
            self.notes.unreadable(&strand.file, strand.line);
        }
    }

    /// Deals with the strands that end in a file to which nothing will be added.
    pub(crate) fn conclude(&mut self, sources: &[Source]) {
        let mut strands = std::mem::take(&mut self.state.strands);
        for strand in &mut strands {
            let is_its = |source: &&Source| source.first.map(Mark::id) == Some(strand.file_id);
            let copies: Vec<&Source> = sources.iter().filter(is_its).collect();
            if !copies.is_empty() && copies.iter().all(|source| source.is_final) {
                self.end_strand(strand);
            }
        }
        self.state.strands = strands;
    }

    /// A record that was cut stays, since a later ingest may bring its rest.
    pub(crate) fn end_strand(&mut self, strand: &mut Strand) {
        if !strand.unfinished.is_empty() && !self.read_if_whole(strand) {
            self.notes.warnings.push(format!(
                "{}:{}, the last line, seems to be cut short and is not read. \
                 A copy of a running server's log often ends so; a later one has the rest",
                strand.file, strand.line
            ));
        }
    }

    fn read_if_whole(&mut self, strand: &mut Strand) -> bool {
        let addresses = &self.recorder.summary.addresses;
        let whole = is_whole(&strand.unfinished, |address| {
            addresses.contains_key(address)
        });
        if whole {
            let record = Batch::of(&[&strand.unfinished[..], b"\n"].concat());
            self.append(strand, &record);
        }
        whole
    }

    fn append(&mut self, strand: &mut Strand, record: &Batch) {
        strand.unfinished.clear();
        self.recorder
            .switch_span(Span::empty(&strand.file, strand.file_id));
        self.reopen_span(strand.file_id, strand.line);
        strand
            .pairer
            .pair(record, &strand.file, strand.line, &mut self.recorder);
        self.state.pieces[strand.piece].extend(record.records());
        self.recorder.added.lines += 1;
    }
}
