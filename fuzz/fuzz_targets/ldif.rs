//! A password that is added to the last entry changes nothing of what is read.
#![no_main]

use dslag_parse::input::dse::{Config, Schedule};

libfuzzer_sys::fuzz_target!(|ldif: &[u8]| {
    let read = |last: &[u8]| Config::read(&[ldif, last].concat()[..]).ok();
    let config = read(b"\n");
    assert_eq!(config, read(b"\nnsDS5ReplicaCredentials: a\n b\n"));
    for agreement in config.iter().flat_map(|config| &config.agreements) {
        let wait =
            Schedule::parse(&agreement.schedule).map(|own| own.closed_for(ldif.len() as i64 * 977));
        assert!(wait <= Some(7 * 86_400));
    }
});
