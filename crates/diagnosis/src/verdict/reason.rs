//! One thing that a verdict rests on.

use dslag_model::Status;

use crate::words::count;

pub(super) struct Reason {
    pub status: Status,
    pub text: String,
    /// What a headline says in its place, where no finding that stands does.
    pub headline: Option<String>,
    /// Its place among the findings.
    pub finding: Option<usize>,
}

impl Reason {
    pub fn new(status: Status, text: impl ToString) -> Reason {
        Reason {
            status,
            text: text.to_string(),
            headline: None,
            finding: None,
        }
    }
}

/// `TEXT (and 2 more servers)`
pub(super) fn and_more(text: &str, more: u64, noun: &str) -> String {
    match more {
        0 => text.to_owned(),
        _ => format!(
            "{text} (and {})",
            count(more, &format!("more {noun}"), &format!("more {noun}s"))
        ),
    }
}
