//! `log_coverage`: passwords were changed on a server, and nothing has left it since.
//!
//! The extended operation logs neither a CSN nor its entry, so these are no changes that can be
//! followed. They may also be of entries that do not replicate.

use dslag_model::{FindingKind, Severity, State};

use crate::case::Case;
use crate::commands::CA;
use crate::draft::Draft;
use crate::facts::{BreakKind, Reason, Sign, SignKind, Standing};
use crate::proof::Proof;
use crate::trouble::Trouble;
use crate::wiring::agree;
use crate::words::{count, distinct, seconds};

/// A change can arrive before its origin logs the RESULT, and no two clocks are known exactly.
const SLACK: i64 = seconds(5);

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let origins = distinct((case.facts.signs(SignKind::PasswordChanged)).map(|own| own.server_id));
    origins
        .into_iter()
        .filter_map(|origin| finding(case, origin))
        .collect()
}

fn finding(case: &Case, origin: usize) -> Option<Draft> {
    let facts = case.facts;
    let has_users = |suffix: &usize| !case.topology.spellings[*suffix].eq_ignore_ascii_case(CA);
    let suffixes = Vec::from_iter(
        facts
            .held(origin)
            .map(|own| own.suffix_id)
            .filter(has_users),
    );
    let is_peer = |own: &&Standing| {
        own.holds && !own.retired && own.server_id != origin && suffixes.contains(&own.suffix_id)
    };
    let peers = Vec::from_iter(facts.standings.iter().filter(is_peer));
    let since = (peers
        .iter()
        .map(|peer| last_sign_of(case, origin, peer))
        .max())?;
    let is_overdue = |sign: &&Sign| {
        let made = case.true_time(origin, sign.start);
        sign.kind == SignKind::PasswordChanged
            && made > since.saturating_add(SLACK + facts.clocks.doubt(origin))
            && peers.iter().any(|peer| {
                case.last_line(peer.server_id) - made >= case.grace
                    || case.end - made >= case.allowed_silence(peer.server_id)
            })
    };
    let waiting = Vec::from_iter(facts.signs_on(origin).iter().filter(is_overdue));
    let first = *waiting.first()?;
    // Changes that can be followed say it better.
    if facts.shortfalls.iter().any(|row| {
        let origin_id = case.topology.replicas[row.replica_no].origin_id;
        row.reason == Reason::Missing && origin_id == Some(origin)
    }) {
        return None;
    }
    let passwords = waiting.iter().map(|sign| sign.repeats).sum();
    let receivers = distinct(peers.iter().map(|peer| peer.server_id));
    let message = format!(
        "{} changed on {} since {}, and {} logged nothing from it",
        count(passwords, "password was", "passwords were"),
        case.name(origin),
        case.at(first.start),
        case.names(&receivers),
    );
    let next_step = "Read the last update status of its agreements. If they work, those entries do not replicate, and the next change that arrives will show that.";
    let (start, span) = (
        case.true_time(origin, first.start),
        (first.start, case.now(origin)),
    );
    let servers = [origin].into_iter().chain(receivers.iter().copied());
    let replica = |peer: &&Standing| {
        (
            peer.server_id,
            Some(peer.suffix_id),
            case.own_time(peer.server_id, start),
        )
    };
    let mut draft = Draft::new(
        FindingKind::LogCoverage,
        Severity::Warning,
        servers,
        span,
        message,
        next_step,
    )
    .of_changes(passwords)
    .about(Trouble {
        links: receivers.iter().map(|id| (Some(origin), *id)).collect(),
        suffix: suffixes.first().copied().filter(|_| suffixes.len() == 1),
        start,
        ..Trouble::default()
    })
    .marking((State::Unknown, "passwords"), peers.iter().map(replica));
    draft
        .proofs
        .push(Proof::sign(first, "the first password that waits"));
    Some(draft)
}

/// The last time at which a peer can have got something that the origin made, by the reference clock.
fn last_sign_of(case: &Case, origin: usize, peer: &Standing) -> i64 {
    let (facts, server) = (case.facts, peer.server_id);
    let may_be_its = |replica_id: u16| {
        let is_it = |suffix, id| (suffix, id) == (peer.suffix_id, replica_id);
        let mut replicas = case.topology.replicas.iter();
        let owner = replicas.find(|own| is_it(own.suffix_id, own.replica_id));
        let has_received = facts.receipts.iter().any(|row| {
            row.server_id == origin
                && is_it(row.suffix_id, row.replica_id)
                && row.last_received.is_some()
        });
        owner
            .and_then(|own| own.origin_id)
            .map_or(!has_received, |id| id == origin)
    };
    let received = (facts.receipts.iter())
        .filter(|row| (row.server_id, row.suffix_id) == (server, peer.suffix_id))
        .filter(|row| may_be_its(row.replica_id))
        .filter_map(|row| row.last_received);
    // A session that brings none shows that they are excluded.
    let sessions = (facts.causes.traffic.iter())
        .filter(|row| row.receiver_id == server && agree(row.sender_id, Some(origin)))
        .filter(|row| agree(row.suffix_id, Some(peer.suffix_id)))
        .map(|row| row.last_session);
    let unlogged = (facts.breaks.iter())
        .filter(|row| row.server_id == server && row.kind != Some(BreakKind::Pause))
        .map(|row| row.to_time);
    let begins = facts.coverage(server).map(|log| log.first_time);
    let slate = [begins, peer.initialised, peer.acknowledged]
        .into_iter()
        .flatten();
    let last = received.chain(sessions).chain(unlogged).chain(slate).max();
    last.map_or(i64::MIN, |time| {
        case.true_time(server, time) + facts.clocks.doubt(server)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    fn changed_at(time: i64) -> String {
        said(findings, |facts| {
            facts.causes.signs.push(Sign {
                kind: SignKind::PasswordChanged,
                start: at(time),
                repeats: 3,
                ..Sign::default()
            })
        })
    }

    #[test]
    fn fires() {
        assert_eq!(
            changed_at(900),
            "warning: 3 passwords were changed on ldap1 since 00:15:00, and ldap2 and ldap3 logged nothing from it [ldap2 unknown, ldap3 unknown]"
        );
    }

    #[test]
    fn is_silent_if_something_came_since_or_may_still_come() {
        assert_eq!([599, 602, 3_590].map(changed_at), ["", "", ""]);
    }
}
