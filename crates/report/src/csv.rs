//! The CSV file: every arrival, then every hop, in lib389's columns.
//!
//! It has millions of rows, so they are spelled straight into one buffer.

use std::io::{self, Write};

use chrono::{FixedOffset, Timelike};
use dslag_model::{ArrivalRow, HopRow, Nanos, Row, Time};

use crate::clock::{Decimal, to_the_second};

const ARRIVALS_HEADER: &str =
    "Timestamp,Server,CSN,Suffix,Target DN,Global Lag (s),Duration (s),Operation Etime\r\n";
const HOPS_HEADER: &str = "\r\n-- Hop-Lag Data --\r\nCSN,Supplier,Consumer,Hop Lag (s),Arrival (Consumer),Suffix,Target DN\r\n";
const BUFFER_BYTES: usize = 256 << 10;

/// The bytes for which a cell is quoted. Cells are too short for vector searches to pay.
const SPECIAL: [u8; 256] = {
    let mut table = [0; 256];
    table[b'"' as usize] = QUOTE;
    table[b',' as usize] = SEPARATOR;
    table[b'\r' as usize] = SEPARATOR;
    table[b'\n' as usize] = SEPARATOR;
    table
};
const QUOTE: u8 = 1;
const SEPARATOR: u8 = 2;

/// Whether a spreadsheet would run this text. A leading `'` prevents that.
pub(crate) fn is_formula(text: &str) -> bool {
    match text.as_bytes().first() {
        None => false,
        Some(first) if first.is_ascii_alphanumeric() => false,
        Some(b'\t' | b'\r') => true,
        Some(_) => text.trim_start().starts_with(['=', '+', '-', '@']),
    }
}

/// Takes the arrivals and then the hops, and must be flushed.
pub struct CsvWriter<W> {
    out: W,
    buffer: Vec<u8>,
    zone: FixedOffset,
    /// Neighbouring rows mostly share their minute, and every zone is whole minutes from UTC.
    last_minute: Option<i64>,
    last_stamp: [u8; 19],
}

impl<W: Write> CsvWriter<W> {
    pub fn new(out: W, zone: FixedOffset) -> Self {
        CsvWriter {
            out,
            buffer: ARRIVALS_HEADER.into(),
            zone,
            last_minute: None,
            last_stamp: [0; 19],
        }
    }

    pub fn row(&mut self, row: &Row) -> io::Result<()> {
        match row {
            Row::Arrival(arrival) => self.arrival(arrival),
            Row::BeginHops => self.buffer.write_all(HOPS_HEADER.as_bytes()),
            Row::Hop(hop) => self.hop(hop),
        }
    }

    fn arrival(&mut self, row: &ArrivalRow) -> io::Result<()> {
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

    fn hop(&mut self, row: &HopRow) -> io::Result<()> {
        self.plain(&row.csn.digits());
        self.text(row.from_server);
        self.text(row.to_server);
        self.seconds::<3>(Some(row.lag));
        self.time(row.time);
        self.text(row.suffix);
        self.text(row.dn.unwrap_or_default());
        self.end_row()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }

    #[inline(always)]
    fn plain(&mut self, cell: &[u8]) {
        self.buffer.extend_from_slice(cell);
        self.buffer.push(b',');
    }

    fn time(&mut self, time: Time) {
        let (minute, second) = (time.timestamp().div_euclid(60), time.second() as u8);
        if self.last_minute != Some(minute) {
            (self.last_minute, self.last_stamp) = (Some(minute), to_the_second(time, self.zone));
        }
        self.last_stamp[17..].copy_from_slice(&[b'0' + second / 10, b'0' + second % 10]);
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
        let special = (bytes.iter()).fold(0, |found, byte| found | SPECIAL[usize::from(*byte)]);
        let (quoted, has_quote) = (special != 0, special & QUOTE != 0);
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
    use dslag_model::Csn;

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
        let time = |index: usize| Time::UNIX_EPOCH + chrono::TimeDelta::seconds(index as i64 * 7);
        for (index, text) in texts.iter().enumerate() {
            let row = ArrivalRow {
                time: time(index),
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
        for (index, (record, text)) in records.into_iter().zip(&texts).enumerate() {
            let record = record.unwrap();
            assert_eq!(record[0], time(index).format("%F %T").to_string());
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
