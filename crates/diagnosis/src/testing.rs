//! Facts for the rules' tests. Times are given in seconds from midnight.

use std::sync::Arc;

use chrono::{Offset, Utc};
use dslag_clocks::{Clocks, Pair, Server, Window};
use dslag_model::GapStatus;

use crate::case::{Case, Settings};
use crate::draft::Mark;
use crate::facts::*;
use crate::rules::Rule;
pub(crate) use crate::words::seconds as at;

/// An hour in which ldap1 sent its changes to ldap2, and that to ldap3, and all was well.
pub fn chain() -> Facts {
    let log = |server_id| Coverage {
        server_id,
        last_time: at(3_600),
        ..Coverage::default()
    };
    let receipt = |server_id: usize| Receipt {
        replica_id: 1,
        server_id,
        sender_id: server_id.checked_sub(1),
        last_received: (server_id > 0).then_some(at(600)),
        ..Receipt::default()
    };
    let standing = |server_id| Standing {
        server_id,
        holds: true,
        last_change: Some(at(600)),
        last_received: (server_id > 0).then_some(at(600)),
        ..Standing::default()
    };
    let host = |number| Host {
        host: Some(format!("ldap{number}.example.com")),
        instance: Some(format!("slapd-ldap{number}")),
        version: Some("2.4.5".to_owned()),
        ..Host::default()
    };
    let traffic = |receiver_id: usize| Traffic {
        suffix_id: Some(0),
        sender_id: Some(receiver_id - 1),
        receiver_id,
        first_delivery: Some(0),
        last_delivery: Some(at(600)),
        last_session: at(600),
    };
    Facts {
        topology: Topology {
            names: ["ldap1", "ldap2", "ldap3"].map(String::from).into(),
            hosts: (1..=3).map(host).collect(),
            hides_places: false,
            hides_entries: false,
            suffixes: vec!["dc=example,dc=com".to_owned()],
            spellings: vec!["dc=example,dc=com".to_owned()],
            replicas: vec![Replica {
                suffix_id: 0,
                replica_id: 1,
                origin_id: Some(0),
            }],
            guessed: Vec::new(),
            json_writes: false,
            results_alone: Vec::new(),
        },
        clocks: clocks([0, 0]),
        coverage: (0..3).map(log).collect(),
        receipts: (0..3).map(receipt).collect(),
        breaks: Vec::new(),
        shortfalls: Vec::new(),
        unsent: Vec::new(),
        stalls: Vec::new(),
        backlogs: Vec::new(),
        refusals: Vec::new(),
        slow_operations: Vec::new(),
        apply_errors: Vec::new(),
        failed_changes: Vec::new(),
        total_inits: Vec::new(),
        estimated_stalls: Vec::new(),
        csn_leads: Vec::new(),
        conflicts: Vec::new(),
        shared_ids: Vec::new(),
        waits: Vec::new(),
        suspects: Vec::new(),
        probes: Vec::new(),
        causes: Causes {
            traffic: (1..3).map(traffic).collect(),
            ..Causes::default()
        },
        flow: Flow::default(),
        silent_servers: Vec::new(),
        standings: (0..3).map(standing).collect(),
        seen_twice: true,
    }
}

fn clocks([second, third]: [i64; 2]) -> Arc<Clocks> {
    let pairs = vec![
        Pair::measured(0, 1, at(second)),
        Pair::measured(1, 2, at(third - second)),
    ];
    Arc::new(Clocks::estimate(
        &[Server::default(); 3],
        pairs,
        Vec::new(),
        0,
    ))
}

/// Sets how far the clocks of ldap2 and ldap3 are ahead of that of ldap1.
pub fn set_clocks(facts: &mut Facts, ahead: [i64; 2]) {
    facts.clocks = clocks(ahead);
}

/// Changes from 00:11:00 to 00:20:00 that a server lacks.
pub fn shortfall(server_id: usize, reason: Reason, changes: u64) -> Shortfall {
    Shortfall {
        replica_no: 0,
        server_id,
        status: match reason {
            Reason::Missing | Reason::Lost => GapStatus::Missing,
            Reason::NotSent | Reason::Overtaken => GapStatus::Skipped,
            _ => GapStatus::Unknown,
        },
        reason,
        gaps: changes,
        changes,
        only_modifications: false,
        overtaken: reason == Reason::Lost,
        entry: None,
        operation: None,
        first_change: 1,
        first_made: at(660),
        last_made: at(1_200),
    }
}

/// Has a server miss changes, the oldest of which its sender got at that second.
pub fn miss_from_sender(facts: &mut Facts, server_id: usize, changes: u64, got: i64) {
    let row = shortfall(server_id, Reason::Missing, changes);
    facts.flow.upstream_arrivals.push(UpstreamArrival {
        change: row.first_change,
        server_id: server_id - 1,
        time: at(got),
    });
    facts.shortfalls.push(row);
}

pub fn stall((sender, receiver): (usize, usize), start: i64, end: i64) -> Stall {
    Stall {
        series: sender * 3 + receiver,
        change: 1,
        start: at(start),
        end: at(end),
    }
}

/// In which deliveries took 3 to 15 seconds.
pub fn backlog((sender, receiver): (usize, usize), start: i64, end: i64) -> Backlog {
    Backlog {
        series: sender * 3 + receiver,
        change: 1,
        start: at(start),
        end: at(end),
        changes: 50,
        least_lag: at(3),
        greatest_lag: at(15),
    }
}

/// Ten attempts of ldap1 at ldap2, which `holder_id` held meanwhile.
pub fn refusal(holder_id: Option<usize>, start: i64, end: i64) -> Refusal {
    Refusal {
        receiver_id: 1,
        sender_id: Some(0),
        start: at(start),
        end: at(end),
        attempts: 10,
        while_held: holder_id.map_or(0, |_| 10),
        holder_id,
        ..Refusal::default()
    }
}

pub fn log_break(server_id: usize, kind: BreakKind, from: i64, to: i64) -> Break {
    Break {
        server_id,
        kind: Some(kind),
        from_time: at(from),
        to_time: at(to),
        ..Break::default()
    }
}

pub fn settings() -> Settings {
    Settings {
        is_open_ended: true,
        times: i64::MIN..=i64::MAX,
        grace: at(30),
        utc_offset: Utc.fix(),
    }
}

/// What a rule says of the [`chain`] once it is edited: a line for each finding, with its
/// severity and its marks.
pub fn said(rule: Rule, edit: impl FnOnce(&mut Facts)) -> String {
    let mut facts = chain();
    edit(&mut facts);
    facts.prepare();
    let mut case = Case::without_clues(&facts, &settings());
    case.clues = crate::clues::all(&case);
    let drafts = rule(&case);
    assert!(drafts.iter().all(|draft| draft.cure.advice.ends_with('.')));
    let lines = drafts.iter().map(|draft| {
        let mark = |mark: &Mark| {
            format!(
                "{} {}",
                facts.topology.names[mark.server],
                mark.state.name()
            )
        };
        let marks: Vec<String> = draft.marks.iter().map(mark).collect();
        let line = format!("{}: {}", draft.severity.name(), draft.message);
        match marks.is_empty() {
            true => line,
            false => format!("{line} [{}]", marks.join(", ")),
        }
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// After twenty minutes, the offset from ldap1 to ldap2, and that from ldap2 to ldap3, step by so much.
pub fn step_clocks(facts: &mut Facts, steps: [i64; 2]) {
    let window = |a: usize, slot: i64| Window {
        by_b: false,
        a,
        b: a + 1,
        slot,
        start: at(600 * slot),
        end: at(600 * (slot + 1)),
        ahead: if slot < 2 { 0 } else { at(steps[a]) },
    };
    let windows = (0..2)
        .flat_map(|a| (0..6).map(move |slot| window(a, slot)))
        .collect();
    let pairs = vec![Pair::measured(0, 1, 0), Pair::measured(1, 2, 0)];
    facts.clocks = Arc::new(Clocks::estimate(&[Server::default(); 3], pairs, windows, 0));
}
