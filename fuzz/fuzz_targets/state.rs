//! A password that is added to the last entry changes nothing of a state.
#![no_main]

use dslag_parse::input::dse::state::{State, is_state};

libfuzzer_sys::fuzz_target!(|ldif: &[u8]| {
    let read = |last: &[u8]| State::read(&[ldif, last].concat()[..]).ok();
    let state = read(b"\n");
    assert_eq!(state, read(b"\nnsDS5ReplicaCredentials: a\n b\n"));
    is_state(ldif);
    for state in state.iter() {
        assert!(state.newest() <= Some(u32::MAX.into()));
        (state.agreements.iter()).for_each(|own| assert!(own.enabled || !own.has_failed()));
        let mut elements = state.ruvs.iter().flat_map(|ruv| &ruv.elements);
        assert!(elements.all(|own| own.url.is_some() || own.place().is_none()));
    }
});
