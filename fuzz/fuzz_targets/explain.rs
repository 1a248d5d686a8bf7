//! Any text is explained, and hiding its names changes no verdict.
#![no_main]

use dslag_explain::{Answer, explain};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let verdict = |own: Answer| (own.known, own.harmless, own.cause, own.count);
    let [open, hidden] = [false, true].map(|hides| explain(text, hides).into_iter().map(verdict));
    assert!(open.eq(hidden));
});
