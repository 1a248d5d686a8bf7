//! A CSN that the control gives is in the control, and is found whatever is cut off after it.
#![no_main]

use dslag_parse::json::csn_in_control;

libfuzzer_sys::fuzz_target!(|ber: &[u8]| {
    if let Some(csn) = csn_in_control(ber) {
        let mut prefixes = (0..=ber.len()).map(|len| &ber[..len]);
        let shortest = prefixes
            .find(|prefix| csn_in_control(prefix) == Some(csn))
            .unwrap();
        assert!(shortest.to_ascii_lowercase().ends_with(&csn.digits()));
    }
});
