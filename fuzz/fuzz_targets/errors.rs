//! A log that is cut gives the first of its messages, and none of those is too long.
#![no_main]

use dslag_parse::errors::{Entries, Entry, LONGEST_MESSAGE, zone_of};

fn entries(log: &[u8]) -> Vec<Entry> {
    let mut entries = Entries::new(log, true);
    std::iter::from_fn(|| entries.read().unwrap()).collect()
}

libfuzzer_sys::fuzz_target!(|log: &[u8]| {
    let (whole, part) = (entries(log), entries(&log[..log.len() / 2]));
    assert!(whole.starts_with(&part));
    for message in whole.iter().map(Entry::message) {
        assert!(message.text.len() <= LONGEST_MESSAGE + '…'.len_utf8());
        assert!(!message.text.contains('{') && message.shape().count() <= message.text.len() + 1);
    }
    zone_of(log);
});
