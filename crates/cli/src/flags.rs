//! What the commands' flags have in common: the headings of the help, and how the line is read.

use std::ffi::OsString;

use dslag_options::parse;
use dslag_query::model::Nanos;

pub const INPUT: &str = "Input";
pub const PRESENTATION: &str = "Presentation";
pub const VERDICT: &str = "Verdict";
pub const RESOURCES: &str = "Resources";

/// A duration that is not negative.
pub fn length_of_time(text: &str) -> Result<Nanos, String> {
    match parse::duration(text) {
        Ok(Nanos(..0)) => Err("it must not be negative".to_owned()),
        other => other.map_err(|invalid| invalid.to_string()),
    }
}

/// The command's name among the arguments, and its place. Only `--config` can stand before it.
pub fn command_name(arguments: impl Iterator<Item = OsString>) -> Option<(usize, OsString)> {
    let mut is_value = false;
    arguments.enumerate().skip(1).find(|(_, text)| {
        let text = text.as_encoded_bytes();
        let is_flag = text.starts_with(b"--");
        !std::mem::replace(&mut is_value, is_flag && !text.contains(&b'=')) && !is_flag
    })
}
