//! Text for a terminal. Whatever came from a log passes through [`printable`].

mod columns;
pub(crate) mod headlines;
mod links;
mod screen;
mod summary;
mod tables;
mod trace;

use std::borrow::Cow;

use chrono::FixedOffset;
pub use columns::{Align, Columns};
use dslag_model::{Severity, Time};
pub use screen::Screen;
pub use summary::summary;
pub(crate) use summary::{left_out, scope};
pub use tables::{describe, tables};
pub use trace::trace;

use crate::clock::{Stamp, zone_name};

/// Whether text may use ANSI colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Palette {
    Plain,
    Colour,
}

impl Palette {
    fn paint(self, code: &str, text: &str) -> String {
        match self {
            Palette::Plain => text.to_owned(),
            Palette::Colour => format!("\x1b[{code}m{text}\x1b[0m"),
        }
    }

    fn bold(self, text: &str) -> String {
        self.paint("1", text)
    }

    fn faint(self, text: &str) -> String {
        self.paint("2", text)
    }

    fn severity(self, severity: Severity, text: &str) -> String {
        let code = match severity {
            Severity::Critical => "1;31",
            Severity::Warning => "1;33",
            Severity::Info => "36",
        };
        self.paint(code, text)
    }
}

/// `48,210`.
pub fn grouped(number: u64) -> String {
    match number {
        0..1_000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1_000), number % 1_000),
    }
}

/// `1 change`, `2,341 changes`.
pub fn counted(number: u64, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(number),
        if number == 1 { "" } else { "s" }
    )
}

/// `2026-12-20 00:08:47 to 00:12:02 UTC`; the second date appears if it differs.
pub fn period(start: Time, end: Time, zone: FixedOffset) -> String {
    let [start, end] = [start, end].map(|time| Stamp::Short(time, zone).to_string());
    let end = end.strip_prefix(&start[..11]).unwrap_or(&end);
    format!("{start} to {end} {}", zone_name(zone))
}

/// Spells out the characters that would steer a terminal or reorder a line, as JSON would.
pub fn printable(text: &str) -> Cow<'_, str> {
    escape(text, steers)
}

/// As [`printable`], but keeps line breaks.
pub fn printable_lines(text: &str) -> Cow<'_, str> {
    escape(text, |c| c != '\n' && steers(c))
}

fn steers(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escape(text: &str, is_unsafe: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&is_unsafe) {
        return text.into();
    }
    let mut escaped = String::new();
    for c in text.chars() {
        match is_unsafe(c) {
            true => escaped += &format!("\\u{:04x}", u32::from(c)),
            false => escaped.push(c),
        }
    }
    escaped.into()
}
