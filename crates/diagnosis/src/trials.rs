//! Takes edited facts through the whole diagnosis, for the tests of clues and cures.

use dslag_dse::Agreement;
use dslag_model::{Change, Csn, Finding};

use crate::diagnosis::Diagnosis;
use crate::draft::Logs;
use crate::facts::*;
use crate::testing::*;

struct NoLogs;

impl Logs for NoLogs {
    fn change(&self, _: i64) -> Option<&Change> {
        None
    }

    fn csn(&self, change: i64) -> Csn {
        Csn::new(change, 1, 0)
    }

    fn file(&self, _: usize, _: i64, _: u64, read_as: &str) -> Option<String> {
        Some(read_as.to_owned())
    }
}

pub fn findings(edit: impl FnOnce(&mut Facts)) -> Vec<Finding> {
    let mut facts = chain();
    edit(&mut facts);
    Diagnosis::of(facts, &settings()).findings(&NoLogs)
}

/// The one finding, where ldap3 has lacked the changes of ldap2 since 00:11:00.
pub fn of_loss(edit: impl FnOnce(&mut Facts)) -> Finding {
    let mut all = findings(|facts| {
        facts.shortfalls.push(shortfall(2, Reason::Missing, 7));
        edit(facts);
    });
    assert_eq!(all.len(), 1, "{all:#?}");
    all.remove(0)
}

pub fn commands(finding: &Finding) -> Vec<String> {
    let each = finding.commands.iter();
    each.map(|own| format!("{}: {}", own.server, own.command))
        .collect()
}

pub fn event(server_id: usize, kind: EventKind, start: i64, end: i64) -> Event {
    Event {
        server_id,
        kind,
        start: at(start),
        end: at(end),
        ..Event::default()
    }
}

/// Of ldap2, about its agreement to ldap3.
pub fn complaint(kind: EventKind, start: i64, end: i64) -> Event {
    Event {
        agreement: Some("to three".to_owned()),
        peer: Some("ldap3:389".to_owned()),
        ..event(1, kind, start, end)
    }
}

pub fn sign(server_id: usize, kind: SignKind, start: i64, end: i64) -> Sign {
    Sign {
        server_id,
        sender_id: server_id.checked_sub(1),
        kind,
        start: at(start),
        end: at(end),
        repeats: 5,
        dn: Some("cn=to-ldap3,cn=replica".to_owned()),
        ..Sign::default()
    }
}

/// Gives ldap2 a `dse.ldif` with its agreement to ldap3.
pub fn configure(facts: &mut Facts, edit: impl FnOnce(&mut Agreement)) {
    let mut agreement = Agreement::default();
    (agreement.name, agreement.host) = ("to-ldap3".into(), "ldap3.example.com".into());
    (agreement.suffix, agreement.enabled) = ("dc=example,dc=com".into(), true);
    edit(&mut agreement);
    facts.topology.hosts[1].dse = Some(Dse {
        agreements: vec![(Some(0), agreement)],
        seen: at(3_600),
        to_local: Some(0),
        ..Dse::default()
    });
}

/// A complaint with this text.
pub fn saying(text: &str, start: i64, end: i64) -> Event {
    let line = dslag_catalogue::Line::read(text);
    Event {
        message: text.to_owned(),
        code: line.code,
        ..complaint(line.kind(), start, end)
    }
}
