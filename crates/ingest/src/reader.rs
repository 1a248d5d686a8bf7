//! Reads what is new in one server's logs, oldest first.

use std::cmp::Reverse;

use dslag_parse::pair::{MOST_CONNECTIONS, MOST_PENDING, MOST_PENDING_BYTES};
use dslag_parse::{Batch, LONGEST_LINE};

use crate::piece::{Mark, Piece};
use crate::plan::{Bookmark, Fresh, plan};
use crate::pump::pump;
use crate::recorder::{Recorder, Writers};
use crate::source::{Position, Source};
use crate::state::{DISORDER, State, Strand};
use crate::watch::Watch;
use dslag_dataset::summary::Span;
use dslag_dataset::{Result, Unreadable};

const MOST_STRANDS: usize = 4;

pub(crate) struct Reader<'a> {
    pub state: State,
    pub recorder: Recorder<'a>,
    pub notes: Notes,
    pub writers: &'a Writers<'a>,
    pub watch: &'a Watch<'a>,
    pub chunk_bytes: usize,
}

/// What was noticed on the way.
#[derive(Default)]
pub(crate) struct Notes {
    pub warnings: Vec<String>,
    pub unreadable: Option<Unreadable>,
    too_long: bool,
    /// Something new is older than something that had been read.
    pub backfilled: bool,
}

impl Notes {
    pub fn unreadable(&mut self, file: &str, line: u64) {
        self.unreadable
            .get_or_insert_with(|| Unreadable {
                lines: 0,
                file: file.to_owned(),
                line,
            })
            .lines += 1;
    }

    fn batch(&mut self, batch: &Batch, file: &str, first_line: u64) {
        for bad in batch.unreadable() {
            let line = first_line + u64::from(bad.line);
            self.unreadable(file, line);
            if bad.too_long && !std::mem::replace(&mut self.too_long, true) {
                let limit = LONGEST_LINE >> 20;
                self.warnings.push(format!("{file}:{line} is longer than the limit of {limit} MiB for a line, and is not read"));
            }
        }
    }
}

/// Oldest first. Of copies the longest comes first, so that rows point into the original.
pub(crate) fn sort(sources: &mut [Source]) {
    sources.sort_by_cached_key(|source| {
        let time = source.first.map(|mark| mark.0);
        (
            time,
            source.simultaneous.map(Reverse),
            source.is_out_of_order(),
            Reverse(source.log.size()),
            source.name.clone(),
        )
    });
}

impl Reader<'_> {
    pub fn read_all(&mut self, sources: &[Source]) -> Result<()> {
        let mut batch = Batch::default();
        for source in sources {
            let mut plan = plan(
                source,
                &self.state.pieces,
                &self.state.bookmarks,
                self.watch,
            )?;
            let mut reported = 0;
            for fresh in &plan.fresh {
                self.read(source, fresh, &mut batch, &mut plan.bookmark, &mut reported)?;
            }
            self.watch
                .advance(source.log.size().saturating_sub(reported));
            if let Some((piece, unfinished)) = plan.unfinished
                && let Some(strand) = self
                    .state
                    .strands
                    .iter_mut()
                    .find(|strand| strand.piece == piece)
                && unfinished.len() > strand.unfinished.len()
            {
                strand.keep_unfinished(unfinished);
            }
            self.state
                .bookmarks
                .retain(|&old| Some(old) != plan.resumed && Some(old) != plan.bookmark);
            self.state.bookmarks.extend(plan.bookmark);
            self.notes.warnings.append(&mut plan.warnings);
            if source.is_unreadable {
                self.notes.warnings.push(format!(
                    "no line of {} could be read. Give the file as the server wrote it",
                    source.name
                ));
            }
            if std::mem::take(&mut self.recorder.overflowed) {
                self.notes.warnings.push(format!(
                    "{} passes the limit of {MOST_PENDING} pending operations ({} MiB) or {MOST_CONNECTIONS} open connections; \
                     the oldest are stored without their results. Was the log filtered?",
                    source.name,
                    MOST_PENDING_BYTES >> 20
                ));
            }
        }
        self.conclude(sources);
        self.recorder.switch_span(Span::empty(&"".into(), 0));
        follow_renames(&mut self.recorder.summary.spans, sources);
        self.state.trim(sources.len());
        Ok(())
    }

    fn read(
        &mut self,
        source: &Source,
        fresh: &Fresh,
        batch: &mut Batch,
        bookmark: &mut Option<Bookmark>,
        reported: &mut u64,
    ) -> Result<()> {
        let mut strand = source
            .first
            .map_or_else(Strand::default, |first| self.resume(source, first, fresh));
        let continued = fresh
            .after
            .filter(|after| after.to_its_end)
            .map(|after| after.piece);
        let mut piece =
            continued.map_or_else(Piece::empty, |piece| self.state.pieces[piece].clone());
        let mut chunks = source.chunks(fresh.from.offset, fresh.to, self.chunk_bytes)?;
        let (mut line, mut first_time, mut last) = (fresh.from.line, None, None);
        let Reader {
            recorder,
            notes,
            writers,
            watch,
            ..
        } = self;
        let read = |batch: &mut Batch| {
            let filled = chunks.fill(batch).map_err(|cause| source.failure(cause))?;
            let now = chunks
                .reader()
                .stored_bytes_read()
                .min(source.log.size())
                .max(*reported);
            watch.advance(now - std::mem::replace(reported, now));
            Ok(filled)
        };
        let pair = |batch: &Batch| {
            strand.pairer.pair(batch, &source.name, line, recorder);
            piece.extend(batch.records());
            notes.batch(batch, &source.name, line);
            if let [first, .., final_record] | [first @ final_record] = batch.records() {
                first_time.get_or_insert(first.event.time);
                last = Some((
                    Mark::of(&final_record.event),
                    Position::around(final_record, batch, line).0,
                ));
            }
            line += u64::from(batch.lines());
            std::mem::take(&mut recorder.full)
        };
        pump(watch, batch, read, pair, |full| writers.write(full))?;
        self.recorder.added.lines += line - fresh.from.line;
        self.notes.warnings.extend(chunks.reader().warning());
        let Some(first) = source.first.filter(|_| piece.records > 0) else {
            self.state
                .strands
                .extend(Some(strand).filter(|strand| strand.line > 0));
            return Ok(());
        };

        let is_later =
            |other: &Piece| first_time.is_some_and(|time| other.start_time() > time + DISORDER);
        self.notes.backfilled |= fresh.to.is_some() || self.state.pieces.iter().any(is_later);
        strand.piece = continued.unwrap_or(self.state.pieces.len());
        match self.state.pieces.get_mut(strand.piece) {
            Some(old) => *old = piece,
            None => self.state.pieces.push(piece),
        }
        let end = Position {
            offset: chunks.offset(),
            line,
        };
        if let (None, Some((last, last_start))) = (fresh.to, last) {
            *bookmark = Some(Bookmark {
                first,
                stored_size: source.log.size(),
                last,
                last_start,
                piece: strand.piece,
                end,
            });
        }
        (strand.file, strand.file_id, strand.line) = (source.name.clone(), first.id(), line);
        strand.keep_unfinished(chunks.unfinished().to_vec());
        self.state.strands.push(strand);
        if self.state.strands.len() > MOST_STRANDS {
            let mut oldest = self.state.strands.remove(0);
            self.end_strand(&mut oldest);
            oldest.pairer.show_unfinished(&mut self.recorder);
        }
        Ok(())
    }

    /// Finds what comes before `fresh`, and makes the recorder's span the one that it belongs to.
    fn resume(&mut self, source: &Source, first: Mark, fresh: &Fresh) -> Strand {
        let strand = match fresh.after {
            Some(after) => self.state.take_strand_of(after.piece),
            None => self.state.take_strand_before(first.0),
        };
        let mut strand = strand.unwrap_or_default();
        if fresh.after.is_none() && !strand.unfinished.is_empty() {
            self.join(&mut strand, source, first);
        }
        self.recorder
            .switch_span(Span::empty(&source.name, first.id()));
        if fresh.after.is_some_and(|after| after.to_its_end) && strand.file_id == first.id() {
            self.reopen_span(first.id(), fresh.from.line);
        }
        strand
    }

    /// Goes on with the span of a file that ends last before `line`.
    pub(crate) fn reopen_span(&mut self, file_id: u64, line: u64) {
        let spans = &mut self.recorder.summary.spans;
        let before = spans
            .iter()
            .enumerate()
            .filter(|(_, span)| span.file_id == file_id && span.last_line < line);
        if let Some((at, _)) = before.max_by_key(|(_, span)| span.last_line) {
            self.recorder.span = spans.remove(at);
        }
    }
}

/// Points each span at its file's present name. Rows keep the name under which they were read.
fn follow_renames(spans: &mut [Span], sources: &[Source]) {
    for span in spans {
        let mut same = sources
            .iter()
            .filter(|source| source.first.is_some_and(|first| first.id() == span.file_id));
        if let Some(source) = same
            .clone()
            .find(|source| source.name == span.file)
            .or(same.next())
        {
            span.file = source.name.clone();
        }
    }
}
