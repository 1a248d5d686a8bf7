//! The CSV file: every arrival, then every hop, in lib389's columns.
//!
//! It has millions of rows, so they are spelled straight into one buffer.

use std::io::{self, Write};

use chrono::FixedOffset;
use dslag_query::model::{ArrivalRow, HopRow, Nanos, Time};

use crate::clock::{Decimal, to_the_second};

const ARRIVALS_HEADER: &str =
    "Timestamp,Server,CSN,Suffix,Target DN,Global Lag (s),Duration (s),Operation Etime\r\n";
const HOPS_HEADER: &str = "\r\n-- Hop-Lag Data --\r\nCSN,Supplier,Consumer,Hop Lag (s),Arrival (Consumer),Suffix,Target DN\r\n";
const BUFFER_BYTES: usize = 256 << 10;

/// Whether a spreadsheet would run this text. A leading `'` prevents that.
pub(crate) fn is_formula(text: &str) -> bool {
    match text.as_bytes().first() {
        None => false,
        Some(first) if first.is_ascii_alphanumeric() => false,
        Some(b'\t' | b'\r') => true,
        Some(_) => text.trim_start().starts_with(['=', '+', '-', '@']),
    }
}

pub(crate) struct CsvWriter<W> {
    out: W,
    buffer: Vec<u8>,
    zone: FixedOffset,
    /// Neighbouring rows mostly share their second.
    last_second: Option<i64>,
    last_stamp: [u8; 19],
}

impl<W: Write> CsvWriter<W> {
    pub(crate) fn new(out: W, zone: FixedOffset) -> Self {
        CsvWriter {
            out,
            buffer: ARRIVALS_HEADER.into(),
            zone,
            last_second: None,
            last_stamp: [0; 19],
        }
    }

    pub(crate) fn arrival(&mut self, row: &ArrivalRow) -> io::Result<()> {
        self.time(row.time);
        self.text(row.server);
        self.plain(&row.csn.digits());
        self.text(row.suffix);
        self.text(row.dn.unwrap_or_default());
        self.seconds::<3>(Some(row.global_lag));
        self.seconds::<3>(row.duration);
        self.seconds::<9>(row.etime);
        self.end_row()
    }

    pub(crate) fn begin_hops(&mut self) {
        self.buffer.extend_from_slice(HOPS_HEADER.as_bytes());
    }

    pub(crate) fn hop(&mut self, row: &HopRow) -> io::Result<()> {
        self.plain(&row.csn.digits());
        self.text(row.from_server);
        self.text(row.to_server);
        self.seconds::<3>(Some(row.lag));
        self.time(row.time);
        self.text(row.suffix);
        self.text(row.dn.unwrap_or_default());
        self.end_row()
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }

    fn plain(&mut self, cell: &[u8]) {
        self.buffer.extend_from_slice(cell);
        self.buffer.push(b',');
    }

    fn time(&mut self, time: Time) {
        let second = Some(time.timestamp());
        if self.last_second != second {
            (self.last_second, self.last_stamp) = (second, to_the_second(time, self.zone));
        }
        self.plain(&{ self.last_stamp });
    }

    fn seconds<const PLACES: u32>(&mut self, value: Option<Nanos>) {
        match value {
            Some(value) => self.plain(Decimal::<PLACES>(value).spell(&mut [0; 24])),
            None => self.plain(b""),
        }
    }

    fn text(&mut self, text: &str) {
        let bytes = text.as_bytes();
        let has_quote = memchr::memchr(b'"', bytes).is_some();
        let quoted = has_quote || memchr::memchr3(b',', b'\r', b'\n', bytes).is_some();
        if quoted {
            self.buffer.push(b'"');
        }
        if is_formula(text) {
            self.buffer.push(b'\'');
        }
        match has_quote {
            true => self.buffer.extend(text.replace('"', "\"\"").bytes()),
            false => self.buffer.extend_from_slice(bytes),
        }
        if quoted {
            self.buffer.push(b'"');
        }
        self.buffer.push(b',');
    }

    fn end_row(&mut self) -> io::Result<()> {
        self.buffer.pop();
        self.buffer.extend_from_slice(b"\r\n");
        match self.buffer.len() >= BUFFER_BYTES {
            true => self.flush(),
            false => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use dslag_query::model::Csn;

    use super::*;

    #[test]
    fn any_text_reads_back_and_is_no_formula() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut any_text = || -> String {
            let alphabet = [
                'a', 'é', ',', '"', '\r', '\n', '\t', ' ', '=', '+', '-', '@',
            ];
            (0..random.usize(..6))
                .filter_map(|_| random.choice(alphabet))
                .collect()
        };
        let texts: Vec<String> = (0..5_000).map(|_| any_text()).collect();
        let mut bytes = Vec::new();
        let mut writer = CsvWriter::new(&mut bytes, FixedOffset::east_opt(0).unwrap());
        for text in &texts {
            let row = ArrivalRow {
                time: Time::UNIX_EPOCH,
                server: text,
                csn: Csn::parse("67c6d040000000010000").unwrap(),
                suffix: text,
                dn: Some(text),
                global_lag: Nanos(0),
                duration: None,
                etime: None,
            };
            writer.arrival(&row).unwrap();
        }
        writer.flush().unwrap();

        let records: Vec<_> = ::csv::Reader::from_reader(&bytes[..])
            .into_records()
            .collect();
        assert_eq!(records.len(), texts.len());
        for (record, text) in records.into_iter().zip(&texts) {
            let record = record.unwrap();
            for cell in [&record[1], &record[3], &record[4]] {
                assert_eq!(cell.trim_start_matches('\''), text);
                assert!(
                    !cell.trim_start().starts_with(['=', '+', '-', '@']),
                    "{cell:?}"
                );
            }
        }
    }
}
