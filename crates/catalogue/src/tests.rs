use std::ptr;

use dslag_model::Cause;

use crate::*;

#[test]
fn every_sample_is_its_own_message() {
    for message in all() {
        let found = Line::read(&message.sample).message;
        assert!(
            found.is_some_and(|found| ptr::eq(found, message)),
            "{}\nis read as {found:?}",
            message.sample
        );
    }
}

#[test]
fn no_fragment_is_hidden_by_an_earlier_message() {
    for message in all() {
        for fragment in &message.fragments {
            assert_eq!(*fragment, fragment.to_ascii_lowercase());
            let found = Line::read(&fragment.replace(" … ", " x ")).message;
            assert!(found.is_some_and(|own| ptr::eq(own, message)), "{fragment}");
        }
    }
}

#[test]
fn the_kinds_are_those_of_the_messages() {
    for kind in Kind::ALL {
        assert!(all().iter().any(|own| own.kind == *kind), "{kind:?}");
    }
    assert!(all().iter().all(|own| own.kind != Kind::Other));
}

#[test]
fn what_can_do_harm_has_advice_and_a_cause_has_an_end() {
    for message in all() {
        let advice = message.advice.as_deref();
        let is_advised = advice.is_some_and(|text| text.ends_with('.'));
        assert!(is_advised || message.harmless == Harmless::Yes);
        assert!(message.cause.is_none() || message.ends_with != End::Nothing);
        assert!(message.cause.is_some() || message.steps.is_empty());
        for text in advice.into_iter().chain([&*message.meaning]) {
            let mut names = text.split(['{', '}']).skip(1).step_by(2);
            let known: &[&str] = match message.logged_by {
                Logger::Itself => &["server"],
                _ => &["sender", "receiver"],
            };
            assert!(names.all(|name| known.contains(&name)), "{text}");
        }
    }
}

#[test]
fn a_name_is_filled_in_as_it_is() {
    let filled = Message::fill("{sender} to {receiver}.", "{receiver}", "b");
    assert_eq!(filled, "{receiver} to b.");
}

#[test]
fn no_error_at_all_is_a_handshake_only_on_the_secure_port() {
    let sample = &of_cause(Cause::TlsFailed).unwrap().sample;
    let kinds = [":636", ":389"].map(|port| Line::read(&sample.replace(":636", port)).kind());
    assert_eq!(kinds, [Kind::TlsFailed, Kind::Unreachable]);
}

#[test]
fn a_failed_bind_is_told_by_its_mechanism_and_error() {
    let side = |mechanism, err| of_bind(mechanism, err).unwrap().fault_on;
    assert_eq!(side("GSSAPI", 49), Some(Side::Receiver));
    assert_eq!(side("GSSAPI", -2), Some(Side::Sender));
    assert_eq!(of_bind("SIMPLE", 49).unwrap().steps, [Step::SetPassword]);
}

#[test]
fn what_a_client_can_choose_decides_nothing_and_no_text_panics() {
    for seed in 0..2_000 {
        let dice = &mut fastrand::Rng::with_seed(seed);
        let sample = &all()[dice.usize(..all().len())].sample;
        let search = format!("Unindexed search: base=\"o=x\" filter=\"(cn={sample})\"");
        assert_eq!(Line::read(&search).kind(), Kind::Other, "{search}");
        let mut chars = Vec::from_iter(sample.chars());
        chars.truncate(dice.usize(1..=chars.len()));
        let at = dice.usize(..chars.len());
        chars[at] = dice.choice(['"', 'é', '(', ' ', ':']).unwrap();
        let text = String::from_iter(chars);
        let line = Line::read(&text);
        assert!(line.message.is_some() || line.code.is_none(), "{text}");
    }
}

/// Each row has a cause, and then the words of some messages between backticks.
#[test]
fn the_manuals_table_of_causes_agrees() {
    let manual = include_str!("../../../docs/findings.md");
    let table = manual
        .split_once("| `cause` | In an errors log |")
        .unwrap()
        .1;
    let rows = table.lines().skip(2).take_while(|row| row.starts_with('|'));
    let mut listed = Vec::new();
    for cells in rows.map(|row| Vec::from_iter(row.split('|').map(str::trim))) {
        let named = |own: &&Cause| own.name() == cells[1].trim_matches('`');
        let cause = *Cause::ALL.iter().find(named).expect(cells[1]);
        let quoted = Vec::from_iter(cells[2].split('`').skip(1).step_by(2));
        for words in &quoted {
            let message = Line::read(&format!("{words} ")).message;
            assert_eq!(message.and_then(|own| own.cause), Some(cause), "{words}");
        }
        assert_eq!(quoted.is_empty(), of_cause(cause).is_none(), "{cause:?}");
        listed.push(cause);
    }
    listed.sort();
    assert_eq!(listed, Cause::ALL);
}
