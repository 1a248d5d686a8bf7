use std::str::FromStr;

use dslag_options::parse::Invalid;

/// What the names of a report's files begin with, as in lib389.
pub const DEFAULT_NAME: &str = "replication_analysis";

/// A file that a report may have beside its summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Html,
    Json,
    Csv,
    Png,
}

impl Format {
    pub const ALL: [Format; 4] = [Format::Html, Format::Json, Format::Csv, Format::Png];

    /// The value of `--output-format`, and the file's extension.
    pub fn name(self) -> &'static str {
        match self {
            Format::Html => "html",
            Format::Json => "json",
            Format::Csv => "csv",
            Format::Png => "png",
        }
    }

    pub fn file_name(self, report_name: &str) -> String {
        format!("{report_name}.{}", self.name())
    }
}

/// The file that every report has.
pub fn summary_file_name(report_name: &str) -> String {
    format!("{report_name}_summary.json")
}

impl FromStr for Format {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Format, Invalid> {
        Format::ALL
            .into_iter()
            .find(|format| format.name().eq_ignore_ascii_case(text.trim()))
            .ok_or_else(|| {
                Invalid::new(
                    text,
                    "a report format",
                    "Choose from html, json, csv and png.",
                )
            })
    }
}
