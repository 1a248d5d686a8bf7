//! A log gives the same events whole as cut in two at a record boundary.
#![no_main]

use dslag_parse::event::Event;
use dslag_parse::{Batch, dn, json};

fn events(bytes: &[u8]) -> Vec<Event<Vec<u8>>> {
    let batch = Batch::of(bytes);
    let records = batch.records().iter();
    records
        .map(|record| record.event.map(|text| batch.text(text).to_vec()))
        .collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (first, second) =
        bytes.split_at(json::last_boundary(&bytes[..bytes.len() / 2]).unwrap_or(0));
    let whole = events(bytes);
    assert_eq!(whole, [events(first), events(second)].concat());
    for event in whole {
        event.map(|text| dn::normalize(&String::from_utf8_lossy(&text)).len());
    }
});
