//! `stall`: links that delivered nothing while changes waited.

use dslag_model::{FindingKind, Nanos, Severity};

use crate::case::Case;
use crate::delays::{Incident, NEAR};
use crate::draft::Draft;
use crate::trouble::Trouble;
use crate::words::{count, distinct, overlap};

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let incidents = case.delays.stalls.iter();
    incidents.map(|incident| finding(case, incident)).collect()
}

fn finding(case: &Case, incident: &Incident) -> Draft {
    let first = incident.stalls[0];
    let (sender, receiver) = case.topology.split(first.series);
    let links = distinct(incident.stalls.iter().map(|stall| stall.series));
    let servers = links
        .iter()
        .flat_map(|link| <[usize; 2]>::from(case.topology.split(*link)));
    let mut message = format!("{} → {}", case.name(sender), case.name(receiver));
    if links.len() > 1 {
        message += &format!(
            " and {}",
            count(links.len() as u64 - 1, "other link", "other links")
        );
    }
    message += &format!(
        " stalled for {} at {}",
        Nanos(incident.span.1 - incident.span.0),
        case.at(incident.span.0)
    );
    let refusal = case.facts.refusals.iter().find(|refusal| {
        (refusal.sender_id, refusal.receiver_id) == (Some(sender), receiver)
            && overlap((refusal.start, refusal.end), incident.span) > NEAR / 2
    });
    if let Some(restart) = incident.restart {
        message += &format!(", while {} restarted", case.name(restart.server_id));
    } else if refusal.is_some() {
        message += &format!(", while {} refused its sessions", case.name(receiver));
    }
    let trouble = Trouble {
        links: (links.iter().map(|link| case.topology.split(*link)))
            .map(|(sender, receiver)| (Some(sender), receiver))
            .collect(),
        start: case.true_time(receiver, incident.span.0),
        end: Some(case.true_time(receiver, incident.span.1)),
        ..Trouble::default()
    };
    if let Some(caught_up) = incident.caught_up {
        message += &format!(", and took until {} to catch up", case.at(caught_up));
    }
    let mut draft = Draft::new(
        FindingKind::Stall,
        Severity::Warning,
        servers,
        incident.span,
        message,
        "It is over.",
    )
    .about(trouble)
    .with_arrival(
        Some(sender),
        first.change,
        "a change that waited is on the sender",
    )
    .with_arrival(Some(receiver), first.change, "it arrives");
    if let Some(restart) = incident.restart {
        draft = draft.with_line(
            restart.server_id,
            (&restart.file, restart.line),
            restart.to_time,
            "connection numbers start again",
        );
    } else if let Some(refusal) = refusal {
        draft = draft.with_line(
            receiver,
            (&refusal.file, refusal.line),
            refusal.start,
            "a refused session",
        );
    }
    draft
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::facts::BreakKind;
    use crate::testing::*;

    #[test]
    fn fires_with_the_time_that_catching_up_took() {
        let said = said(findings, |facts| {
            facts.stalls.push(stall((0, 1), 100, 130));
            facts.backlogs.push(backlog((0, 1), 131, 160));
        });
        assert_eq!(
            said,
            "warning: ldap1 → ldap2 stalled for 30 s at 00:01:40, and took until 00:02:40 to catch up"
        );
    }

    #[test]
    fn the_links_of_a_server_that_restarted_are_one_incident() {
        let said = said(findings, |facts| {
            facts
                .stalls
                .extend([stall((0, 1), 100, 130), stall((1, 2), 101, 140)]);
            facts
                .breaks
                .push(log_break(1, BreakKind::Restart, 100, 125));
        });
        assert_eq!(
            said,
            "warning: ldap1 → ldap2 and 1 other link stalled for 40 s at 00:01:40, while ldap2 restarted"
        );
    }

    #[test]
    fn is_silent_where_another_sender_held_the_receiver() {
        let refused = |holder| {
            said(findings, |facts| {
                facts.stalls.push(stall((0, 1), 100, 130));
                facts.refusals.push(refusal(holder, 100, 130));
            })
        };
        assert_eq!(refused(Some(2)), "");
        assert!(refused(None).ends_with("while ldap2 refused its sessions"));
    }
}
