//! Which way an initialisation goes, and when none is advised. ldap2 complains of ldap3 throughout.

use dslag_model::{Cause, Finding};

use crate::facts::*;
use crate::testing::*;
use crate::trials::*;

const PURGED: &str = "Data required to update replica has been purged";
const FOREIGN: &str = "The remote replica has a different database generation ID";

fn complaining(text: &str, edit: impl FnOnce(&mut Facts)) -> Finding {
    let mut all = findings(|facts| {
        facts.shortfalls.push(shortfall(2, Reason::Missing, 7));
        facts.causes.events.push(saying(text, 661, 3_590));
        edit(facts);
    });
    all.retain(|own| own.message.starts_with("ldap3 has"));
    all.remove(0)
}

/// `SERVER from SOURCE`, `either` or `none`. An initialisation's command must come after the export of its server.
fn advised(finding: &Finding) -> String {
    let (all, init) = (commands(finding), finding.initialisation.clone());
    let destroys = all.iter().position(|own| own.contains("init"));
    match init
        .filter(|own| own.needed)
        .map(|own| own.server.zip(own.from))
    {
        Some(Some((server, from))) => {
            assert!(
                all[0].starts_with(&format!("{server}: dsconf {server} backend export")),
                "{all:?}"
            );
            format!("{server} from {from}")
        }
        other => {
            assert_eq!(destroys, None, "{all:?}");
            other.map_or("none", |_| "either").to_owned()
        }
    }
}

fn replace_data(facts: &mut Facts, server: usize) {
    (facts.causes.events).push(event(server, EventKind::DataReplaced, 640, 640));
}

/// ldap3 is a supplier, and ldap2 lacks five of its changes.
fn split(facts: &mut Facts) {
    facts.topology.replicas.push(Replica {
        suffix_id: 0,
        replica_id: 3,
        origin_id: Some(2),
    });
    facts.shortfalls.push(Shortfall {
        replica_no: 1,
        first_change: 2,
        ..shortfall(1, Reason::Missing, 5)
    });
}

#[test]
fn a_receiver_that_is_too_old_is_initialised_from_its_sender() {
    let finding = complaining(PURGED, |_| {});
    assert_eq!(advised(&finding), "ldap3 from ldap2");
    assert_eq!(
        (finding.initialisation.unwrap().discards, finding.query),
        (Some(0), None)
    );
}

#[test]
fn the_side_whose_data_was_replaced_is_the_one_to_initialise() {
    for text in [PURGED, FOREIGN] {
        let of = |servers: &[usize]| {
            advised(&complaining(text, |facts| {
                servers.iter().for_each(|id| replace_data(facts, *id))
            }))
        };
        assert_eq!(
            [of(&[1]), of(&[2]), of(&[1, 2])],
            ["ldap2 from ldap1", "ldap3 from ldap2", "none"]
        );
    }
    assert_eq!(
        complaining(PURGED, |facts| replace_data(facts, 1)).cause,
        Some(Cause::Restored)
    );
}

#[test]
fn without_a_known_import_the_majority_decides_or_nothing_does() {
    let of = |fed_until| {
        advised(&complaining(FOREIGN, |facts| {
            facts.causes.traffic[0].last_delivery = Some(at(fed_until))
        }))
    };
    assert_eq!([of(3_000), of(600)], ["ldap3 from ldap2", "none"]);
}

#[test]
fn a_sender_that_had_just_restarted_may_be_the_one_that_went_back() {
    let of = |text: &str, crashed: bool| {
        advised(&complaining(text, |facts| {
            facts.topology.replicas[0].origin_id = Some(1);
            facts
                .causes
                .events
                .push(event(1, EventKind::Started, 650, 650));
            (facts.causes.events).extend(crashed.then(|| event(1, EventKind::Crashed, 651, 651)));
        }))
    };
    let own_csn = "Can't locate CSN 00000258000000010000";
    assert_eq!(
        [of(PURGED, false), of(own_csn, true), of(own_csn, false)],
        ["none", "none", "ldap2 from ldap1"]
    );
}

#[test]
fn a_link_that_broke_before_the_logs_or_complained_once_gets_the_check() {
    let unseen = complaining(PURGED, |facts| facts.causes.traffic[1].last_delivery = None);
    let once = complaining(PURGED, |facts| facts.causes.events[0].start = at(3_590));
    for finding in [unseen, once] {
        assert_eq!(advised(&finding), "none");
        assert!(commands(&finding)[0].ends_with("nsds50ruv"));
    }
}

#[test]
fn where_both_hold_something_both_are_saved_and_neither_is_chosen() {
    let finding = complaining(PURGED, split);
    assert_eq!(advised(&finding), "either");
    assert!(
        finding
            .next_step
            .starts_with("ldap2 alone holds 7 changes and ldap3 alone holds 5 changes")
    );
    assert!(
        commands(&finding)
            .iter()
            .map(|own| own.contains("export"))
            .eq([true, true])
    );
}

#[test]
fn what_a_replaced_server_alone_holds_is_counted_and_listed() {
    let finding = complaining(FOREIGN, |facts| {
        split(facts);
        replace_data(facts, 2);
        facts.topology.names[1] = "o'ldap2".to_owned();
    });
    assert_eq!(finding.initialisation.unwrap().discards, Some(5));
    assert!(
        finding
            .query
            .unwrap()
            .contains("a.server IN ('ldap3') AND g.server IN ('o''ldap2')")
    );
}

#[test]
fn no_server_is_initialised_from_one_whose_data_is_in_question() {
    for reason in [Reason::Lost, Reason::Unproven] {
        let finding = complaining(PURGED, |facts| {
            facts.shortfalls.push(Shortfall {
                first_change: 9,
                ..shortfall(1, reason, 1)
            })
        });
        assert!(["none", "either"].contains(&&*advised(&finding)));
    }
}

#[test]
fn a_command_that_destroys_is_not_printed_without_the_one_that_saves() {
    let finding = complaining(PURGED, |facts| facts.topology.hosts[2].instance = None);
    assert!(commands(&finding).iter().all(|own| !own.contains("init")));
}

#[test]
fn each_product_and_version_has_its_own_commands() {
    let of = |version: Option<&str>, suffix: &str| {
        let finding = complaining(PURGED, |facts| {
            (facts.topology.suffixes[0], facts.topology.spellings[0]) =
                (suffix.into(), suffix.into());
            facts
                .topology
                .hosts
                .iter_mut()
                .for_each(|host| host.version = version.map(str::to_owned));
        });
        (commands(&finding), finding.next_step)
    };
    let (old, _) = of(Some("1.3.10.2"), "o=x");
    assert!(old[0].starts_with("ldap3: db2ldif.pl -Z ldap3") && old[1].contains("| ldapmodify"));
    let (ipa, advice) = of(Some("1.4.3.39"), "o=ipaca");
    assert_eq!(
        ipa[1],
        "ldap3: ipa-csreplica-manage re-initialize --from ldap2.example.com"
    );
    assert!(
        !advice.contains("version") && of(None, "o=x").1.contains("version of ldap3 and ldap2")
    );
}

#[test]
fn every_replica_accepts_the_skew_before_a_clock_is_set() {
    let all = commands(&complaining("Excessive clock skew", |_| {}));
    let steps = all.iter().map(|own| {
        ["skew=on", "chronyc", "poke"]
            .iter()
            .position(|word| own.contains(word))
    });
    assert!(steps.eq([0, 0, 0, 1, 1, 2].map(Some)), "{all:?}");
}
