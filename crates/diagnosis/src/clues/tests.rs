//! Each source of clues, from the facts to the finding: one test in which it tells, and one in which it must not.

use dslag_model::Cause;

use crate::diagnosis::Diagnosis;
use crate::facts::*;
use crate::testing::*;
use crate::trials::*;

#[test]
fn without_a_clue_there_is_no_cause_and_the_finding_says_what_to_fetch() {
    let finding = of_loss(|_| {});
    assert!(finding.cause.is_none() && finding.initialisation.is_none());
    assert!(
        finding
            .next_step
            .ends_with("the errors logs of ldap2 and ldap3, and the dse.ldif of ldap2 too.")
    );
    assert_eq!(
        commands(&finding),
        ["ldap2: dsconf ldap2 repl-agmt list --suffix 'dc=example,dc=com'"]
    );
}

#[test]
fn a_senders_complaint_explains_a_loss_until_it_is_over() {
    let purged = |end| {
        of_loss(|facts| {
            facts
                .causes
                .events
                .push(complaint(EventKind::ChangelogPurged, 661, end))
        })
    };
    let finding = purged(3_500);
    assert_eq!(finding.cause, Some(Cause::ChangelogPurged));
    assert_eq!(
        commands(&finding)[1],
        "ldap2: dsconf ldap2 repl-agmt init --suffix 'dc=example,dc=com' 'to three'"
    );
    let resumed = of_loss(|facts| {
        let events = [(EventKind::BindFailed, 300), (EventKind::Resumed, 305)];
        facts
            .causes
            .events
            .extend(events.map(|(kind, time)| complaint(kind, time, time)));
    });
    assert_eq!(resumed.cause, None);
}

#[test]
fn an_event_alone_is_at_most_information() {
    let said =
        |kind, start, end| findings(|facts| facts.causes.events.push(complaint(kind, start, end)));
    assert!(said(EventKind::ConnectionLost, 100, 200).is_empty());
    // Before the first delivery, as at a first initialisation.
    assert!(said(EventKind::GenerationId, -100, -10).is_empty());
    let past = said(EventKind::NotPermitted, 100, 200).remove(0);
    assert_eq!(
        (past.severity.name(), &*past.message),
        ("info", "ldap2 → ldap3 was broken for 100 s at 00:01:40")
    );
}

#[test]
fn modifications_that_pass_for_excluded_are_missing_on_a_link_that_is_shown_to_be_broken() {
    let mut facts = chain();
    facts.shortfalls.push(shortfall(2, Reason::NotSent, 7));
    facts
        .causes
        .events
        .push(complaint(EventKind::GenerationId, 661, 3_590));
    let worst = Diagnosis::of(facts, &settings()).replicas.remove(0);
    assert_eq!(
        (&*worst.server, worst.state.name(), worst.reason),
        ("ldap3", "behind", "broken_link")
    );
}

#[test]
fn a_name_from_a_log_stays_one_word_of_a_command() {
    let enable = |name: &str| {
        commands(&of_loss(|facts| {
            configure(facts, |own| {
                (own.name, own.enabled) = (name.to_owned(), false)
            })
        }))
    };
    assert!(enable("a'; reboot $(x)")[0].ends_with(r"com' 'a'\''; reboot $(x)'"));
    assert!(enable("--help")[0].ends_with("com' -- --help"));
    assert!(enable("a\nreboot").is_empty());
}

#[test]
fn settings_count_unless_the_agreement_was_edited_since_they_were_read() {
    let cause = |seen| {
        let finding = of_loss(|facts| {
            configure(facts, |own| own.enabled = false);
            facts.topology.hosts[1].dse.as_mut().unwrap().seen = at(seen);
            facts
                .causes
                .signs
                .push(sign(1, SignKind::AgreementEdited, 300, 300));
        });
        finding.cause
    };
    assert_eq!([cause(3_600), cause(200)], [Some(Cause::Disabled), None]);
}

#[test]
fn a_schedule_explains_a_loss_only_while_it_is_closed() {
    let cause = |hours: &str| {
        of_loss(|facts| configure(facts, |own| own.schedule = vec![format!("{hours} 0123456")]))
            .cause
    };
    assert_eq!(
        ["0000-0010", "0000-0200", "0000-0050"].map(cause),
        [Some(Cause::Schedule), None, None]
    );
}

#[test]
fn a_broken_link_that_a_second_path_hides_is_a_warning() {
    let hidden = findings(|facts| {
        configure(facts, |own| own.enabled = false);
        facts
            .causes
            .signs
            .push(sign(1, SignKind::AgreementEdited, 610, 610));
    });
    assert_eq!(
        (hidden[0].severity.name(), &*hidden[0].message),
        ("warning", "ldap2 → ldap3 is broken since 00:10:10")
    );
}

#[test]
fn an_edit_explains_a_lapse_that_it_began() {
    let cause = |time| {
        let finding = of_loss(|facts| {
            facts
                .causes
                .signs
                .push(sign(1, SignKind::AgreementEdited, time, time));
            let (since, start) = (at(600), at(660));
            facts.causes.lapses.push(Lapse {
                sender_id: 1,
                receiver_id: 2,
                since,
                start,
                ..Lapse::default()
            });
        });
        finding.cause
    };
    assert_eq!(
        [630, 100, 2_000].map(cause),
        [Some(Cause::Reconfigured), None, None]
    );
}

#[test]
fn failures_in_the_access_log_count_if_they_go_on() {
    let cause = |kind, end| of_loss(|facts| facts.causes.signs.push(sign(2, kind, 661, end))).cause;
    assert_eq!(cause(SignKind::TlsFailed, 3_590), Some(Cause::TlsFailed));
    assert_eq!(cause(SignKind::BindFailed, 700), None);
    assert_eq!(cause(SignKind::HungWrite, 661), Some(Cause::HungWrite));
}

#[test]
fn a_receivers_errors_log_is_enough() {
    let refusal = Event {
        suffix: Some("dc=example,dc=com".into()),
        ..event(2, EventKind::NotPermitted, 661, 3_590)
    };
    assert_eq!(
        of_loss(|facts| facts.causes.events.push(refusal)).cause,
        Some(Cause::NotPermitted)
    );
}

#[test]
fn a_stop_explains_what_began_with_it_and_a_full_disk_explains_the_stop() {
    let stopped = |time, reason| {
        let mut all = findings(|facts| {
            facts.shortfalls.push(shortfall(2, Reason::Missing, 7));
            facts.coverage[1].last_time = at(time);
            facts
                .causes
                .events
                .extend([reason, EventKind::Stopped].map(|kind| event(1, kind, time, time)));
        });
        all.remove(0)
    };
    let finding = stopped(650, EventKind::Other);
    assert_eq!(
        finding.message,
        "ldap2 is down since it was stopped at 00:10:50; ldap3 lacks 7 changes"
    );
    assert_eq!(commands(&finding), ["ldap2: dsctl ldap2 start"]);
    assert_eq!(
        stopped(650, EventKind::DiskFull).cause,
        Some(Cause::Resources)
    );
    assert_eq!(stopped(710, EventKind::Other).cause, None);
}

#[test]
fn a_log_that_ends_early_is_no_outage_without_another_servers_word() {
    let cause = |code| {
        let mut all = findings(|facts| {
            facts.coverage[2].last_time = at(600);
            facts.shortfalls.push(shortfall(2, Reason::AfterLog, 7));
            let failure = Event {
                code,
                ..complaint(EventKind::Unreachable, 661, 3_590)
            };
            facts.causes.events.extend(code.map(|_| failure));
        });
        all.remove(0).cause
    };
    assert_eq!(
        [None, Some(107), Some(110)].map(cause),
        [None, Some(Cause::ServerDown), Some(Cause::Unreachable)]
    );
}

#[test]
fn a_silence_explains_a_stall_unless_others_share_it() {
    let cause = |servers: &[usize]| {
        let mut all = findings(|facts| {
            facts.stalls.push(stall((1, 2), 100, 130));
            facts.causes.signs.extend(
                servers
                    .iter()
                    .map(|id| sign(*id, SignKind::Silence, 99, 129)),
            );
        });
        all.remove(0).cause
    };
    assert_eq!(
        [cause(&[2]), cause(&[0, 2])],
        [Some(Cause::ServerDown), None]
    );
}

#[test]
fn a_backlog_is_a_burst_if_clients_wrote_twice_as_much_as_usual() {
    let with_usual = |usual| {
        let mut all = findings(|facts| {
            facts.backlogs.push(backlog((0, 1), 100, 200));
            let (subtree, usual_writes) = ("ou=people".to_owned(), Some(usual));
            facts.causes.bursts.push(Burst {
                series: 1,
                change: 1,
                subtree,
                writes: 900,
                all_writes: 1_000,
                usual_writes,
                ..Burst::default()
            });
        });
        all.remove(0)
    };
    assert_eq!(
        [100.0, 900.0].map(|usual| with_usual(usual).cause),
        [Some(Cause::Burst), None]
    );
    assert!(
        with_usual(100.0)
            .explanation
            .unwrap()
            .ends_with("90% came from one client on ldap1, under ou=people.")
    );
}

#[test]
fn what_began_the_trouble_is_its_cause_although_the_receiver_was_stopped_later() {
    let finding = of_loss(|facts| {
        let refused = Event {
            code: Some(107),
            ..complaint(EventKind::Unreachable, 3_590, 3_599)
        };
        facts
            .causes
            .events
            .extend([complaint(EventKind::BindFailed, 661, 3_500), refused]);
    });
    assert_eq!(finding.cause, Some(Cause::BindFailed));
}

#[test]
fn what_never_left_is_right_only_if_an_agreement_excludes_something() {
    let said = |excluded: &[&str], made| {
        let all = findings(|facts| {
            configure(facts, |own| {
                own.excluded = excluded.iter().map(|name| name.to_string()).collect()
            });
            facts.unsent.push(Unsent {
                origin_id: 1,
                changes: 2,
                first_time: at(made),
                ..Unsent::default()
            });
        });
        all.iter()
            .map(|own| format!("{}: {}", own.severity.name(), own.message))
            .collect::<String>()
    };
    assert_eq!(
        said(&["memberof"], 100),
        "info: 2 changes never left ldap2, as is right: its agreements exclude memberof"
    );
    assert_eq!(
        said(&[], 100),
        "warning: 2 changes never left ldap2, although its agreements exclude no attribute"
    );
    assert_eq!(said(&[], 3_590), "");
}

#[test]
fn receivers_that_lack_the_same_changes_for_different_reasons_have_a_finding_each() {
    let all = findings(|facts| {
        facts.receipts[2].sender_id = Some(0);
        facts.causes.traffic[1].sender_id = Some(0);
        for (server, kind) in [(1, SignKind::BindFailed), (2, SignKind::TlsFailed)] {
            facts.shortfalls.push(shortfall(server, Reason::Missing, 7));
            facts.causes.signs.push(Sign {
                sender_id: Some(0),
                ..sign(server, kind, 661, 3_590)
            });
        }
    });
    let causes: Vec<_> = all.iter().map(|own| own.cause).collect();
    assert_eq!(causes, [Some(Cause::BindFailed), Some(Cause::TlsFailed)]);
}

#[test]
fn a_stall_of_two_links_tells_the_cause_of_each() {
    let all = findings(|facts| {
        facts
            .stalls
            .extend([stall((1, 0), 100, 140), stall((1, 2), 100, 141)]);
        facts
            .causes
            .events
            .push(complaint(EventKind::NotPermitted, 100, 138));
        let dn = Some("cn=to-ldap1,cn=replica".to_owned());
        facts.causes.signs.push(Sign {
            dn,
            ..sign(1, SignKind::AgreementEdited, 139, 139)
        });
        let (since, start, end) = (at(90), at(100), Some(at(140)));
        facts.causes.lapses.push(Lapse {
            sender_id: 1,
            since,
            start,
            end,
            ..Lapse::default()
        });
    });
    let causes: Vec<_> = all.iter().map(|own| own.cause).collect();
    assert_eq!(
        causes,
        [Some(Cause::NotPermitted), Some(Cause::Reconfigured)]
    );
}

#[test]
fn a_message_that_can_be_harmless_counts_only_while_nothing_is_delivered() {
    let causes = |delivered| {
        let all = findings(|facts| {
            facts.causes.traffic[1].last_delivery = Some(at(delivered));
            let said = |time| saying("Can't locate CSN 00000258000000010000", time, time);
            facts.causes.events.extend([3_000, 3_200, 3_400].map(said));
        });
        Vec::from_iter(all.iter().map(|own| own.cause))
    };
    assert_eq!(causes(600), [Some(Cause::ChangelogPurged)]);
    assert_eq!(causes(3_403), []);
}

#[test]
fn a_halt_is_a_cause_only_where_the_line_before_it_gives_none() {
    let cause = |reason| {
        let lines = [
            reason,
            "Incremental update failed and requires administrator action",
        ];
        of_loss(|facts| {
            facts
                .causes
                .events
                .extend(lines.map(|text| saying(text, 661, 661)))
        })
        .cause
    };
    assert_eq!(
        ["Excessive clock skew", "Replication is aborting"].map(cause),
        [Some(Cause::TimeSkew), Some(Cause::Halted)]
    );
}

#[test]
fn with_kerberos_one_line_stands_until_the_sender_restarts() {
    let cause = |mechanism: &str, restarts: bool| {
        let finding = of_loss(|facts| {
            let text = format!("Replication bind with {mechanism} auth failed: LDAP error -1 (x)");
            facts.causes.events.push(saying(&text, 661, 661));
            (facts.causes.events).extend(restarts.then(|| event(1, EventKind::Started, 900, 900)));
        });
        finding.cause
    };
    assert_eq!(
        [
            cause("GSSAPI", false),
            cause("GSSAPI", true),
            cause("SIMPLE", false)
        ],
        [Some(Cause::Unreachable), None, None]
    );
}

#[test]
fn error_53_is_told_apart_by_what_it_refuses() {
    let cause = |only_modifications, applied| {
        let all = findings(|facts| {
            facts.standings[2].last_received = Some(at(applied));
            facts.apply_errors.push(ApplyError {
                server_id: 2,
                err: 53,
                lasting: true,
                only_modifications,
                start: at(661),
                end: at(3_590),
                ..ApplyError::default()
            })
        });
        all[0].cause
    };
    assert_eq!(
        [cause(false, 600), cause(true, 3_000), cause(true, 600)],
        [Some(Cause::ReadOnly), Some(Cause::PasswordPolicy), None]
    );
}

#[test]
fn an_agreement_is_deleted_unless_it_was_added_again() {
    let cause = |operations: &[&str]| {
        let edit = |(time, operation): (i64, &&str)| Sign {
            operation: Some(operation.to_string()),
            ..sign(1, SignKind::AgreementEdited, time, time)
        };
        of_loss(|facts| facts.causes.signs.extend((650..).zip(operations).map(edit))).cause
    };
    assert_eq!(
        [cause(&["DEL"]), cause(&["DEL", "ADD"])],
        [Some(Cause::Deleted), None]
    );
}

#[test]
fn connections_without_a_bind_blame_kerberos_only_where_the_agreement_uses_it() {
    let cause = |method: &str| {
        let finding = of_loss(|facts| {
            configure(facts, |own| own.bind_method = Some(method.to_owned()));
            facts
                .causes
                .signs
                .push(sign(2, SignKind::NoBind, 661, 3_590));
        });
        finding.cause
    };
    assert_eq!(
        ["SASL/GSSAPI", "SIMPLE"].map(cause),
        [Some(Cause::BindFailed), None]
    );
}
