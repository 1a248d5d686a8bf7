//! `stall` and `backlog`: links that were late. A delay that has a cause with a finding of its own
//! is reported there alone.

use super::causes::Causes;
use super::draft::{Case, Draft, count, distinct, overlap, seconds};
use super::facts::{Backlog, Break, BreakKind, Stall};
use crate::model::{FindingKind, Nanos, Severity};

/// Stalls that began or ended this close together are one incident.
const NEAR: i64 = seconds(10);

/// Stalls with one cause. Times are by the clock of the first one's receiver.
struct Incident<'a> {
    stalls: Vec<&'a Stall>,
    restart: Option<&'a Break>,
    span: (i64, i64),
    /// Until when it took to deliver what had piled up, if that was long.
    caught_up: Option<i64>,
}

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let mut causes = Causes::new(case);
    let mut incidents: Vec<Incident> = Vec::new();
    for stall in &case.facts.stalls {
        let restart = restart(case, stall);
        if restart.is_none()
            && causes.explain(case.topology.split(stall.series), (stall.start, stall.end))
        {
            continue;
        }
        // Stalls are in order of time, so only the latest incidents can be this one.
        let recent = incidents.iter_mut().rev().take(4 * case.topology.servers());
        match recent
            .into_iter()
            .find_map(|incident| Some((incident.span_of(case, stall, restart)?, incident)))
        {
            Some((span, incident)) => {
                incident.stalls.push(stall);
                incident.span = (incident.span.0.min(span.0), incident.span.1.max(span.1));
            }
            None => incidents.push(Incident {
                stalls: vec![stall],
                restart,
                span: (stall.start, stall.end),
                caught_up: None,
            }),
        }
    }
    let mut backlogs: Vec<Vec<&Backlog>> = Vec::new();
    for backlog in &case.facts.backlogs {
        let span = (backlog.start, backlog.end);
        let follows = |stall: &&Stall| {
            stall.series == backlog.series && (backlog.start - stall.end).abs() <= NEAR
        };
        // What piled up in a stall is no older than the stall, unless the link is too slow anyway.
        let catching_up = |incident: &&mut Incident| {
            incident.stalls.iter().any(follows)
                && backlog.greatest_lag <= incident.span.1 - incident.span.0 + NEAR
        };
        if let Some(incident) = incidents.iter_mut().find(catching_up) {
            incident.caught_up = Some(backlog.end);
        } else if !causes.explain(case.topology.split(backlog.series), span) {
            let continues = |earlier: &&mut Vec<&Backlog>| {
                earlier.iter().any(|other| {
                    other.series == backlog.series
                        && overlap((other.start, other.end), span) > -seconds(60)
                })
            };
            match backlogs.iter_mut().rfind(continues) {
                Some(earlier) => earlier.push(backlog),
                None => backlogs.push(vec![backlog]),
            }
        }
    }
    let stalls = incidents.iter().map(|incident| incident.finding(case));
    stalls
        .chain(backlogs.iter().map(|runs| backlog(case, runs)))
        .chain(causes.findings())
        .collect()
}

/// A restart of the receiver, or else of the sender, that ended during a stall.
fn restart<'a>(case: &Case<'a>, stall: &Stall) -> Option<&'a Break> {
    let (sender, receiver) = case.topology.split(stall.series);
    [receiver, sender].into_iter().find_map(|server| {
        case.facts.breaks.iter().find(|found| {
            let back = case.facts.clocks.convert(found.to_time, server, receiver);
            // A server's first line after a restart can be later than its first delivery to another.
            found.kind == Some(BreakKind::Restart)
                && found.server_id == server
                && (stall.start..=stall.end + if server == sender { NEAR } else { 0 })
                    .contains(&back)
        })
    })
}

impl Incident<'_> {
    /// The time of `stall` by this incident's clock, if it belongs to it.
    fn span_of(&self, case: &Case, stall: &Stall, restart: Option<&Break>) -> Option<(i64, i64)> {
        let (own, other) = (
            case.topology.split(self.stalls[0].series),
            case.topology.split(stall.series),
        );
        let convert = |time| case.facts.clocks.convert(time, other.1, own.1);
        let span = (convert(stall.start), convert(stall.end));
        let belongs = match (self.restart, restart) {
            (Some(own), Some(other)) => std::ptr::eq(own, other),
            (None, None) if own == other => overlap(self.span, span) > -seconds(1),
            (None, None) => {
                let shares_server = [own.0, own.1]
                    .iter()
                    .any(|server| [other.0, other.1].contains(server));
                shares_server
                    && overlap(self.span, span) > 0
                    && (self.span.1 - span.1).abs() <= NEAR / 2
            }
            _ => false,
        };
        belongs.then_some(span)
    }

    fn finding(&self, case: &Case) -> Draft {
        let first = self.stalls[0];
        let (sender, receiver) = case.topology.split(first.series);
        let links = distinct(self.stalls.iter().map(|stall| stall.series));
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
            Nanos(self.span.1 - self.span.0),
            case.at(self.span.0)
        );
        let refusal = case.facts.refusals.iter().find(|refusal| {
            (refusal.sender_id, refusal.receiver_id) == (Some(sender), receiver)
                && overlap((refusal.start, refusal.end), self.span) > NEAR / 2
        });
        let next_step = if let Some(restart) = self.restart {
            message += &format!(", while {} restarted", case.name(restart.server_id));
            format!(
                "If the restart was not planned, the errors log of {} tells why it stopped.",
                case.name(restart.server_id)
            )
        } else if refusal.is_some() {
            message += &format!(", while {} refused its sessions", case.name(receiver));
            format!(
                "The errors log of {} tells why it refused them.",
                case.name(receiver)
            )
        } else {
            format!(
                "Look in the errors log of {} at that time for a disabled or scheduled agreement, a lost connection or a backoff.",
                case.name(sender)
            )
        };
        if let Some(caught_up) = self.caught_up {
            message += &format!(", and took until {} to catch up", case.at(caught_up));
        }
        let mut draft = Draft::new(
            FindingKind::Stall,
            Severity::Warning,
            servers,
            self.span,
            message,
            next_step,
        )
        .with_arrival(
            Some(sender),
            first.change,
            "a change that waited is on the sender",
        )
        .with_arrival(Some(receiver), first.change, "it arrives");
        if let Some(restart) = self.restart {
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
}

fn backlog(case: &Case, runs: &[&Backlog]) -> Draft {
    let first = runs[0];
    let (sender, receiver) = case.topology.split(first.series);
    let end = runs.iter().map(|run| run.end).max().unwrap_or(first.end);
    let message = format!(
        "{} → {} kept delivering but ran {} to {} behind, for {} from {}",
        case.name(sender),
        case.name(receiver),
        Nanos(
            runs.iter()
                .map(|run| run.least_lag)
                .min()
                .unwrap_or_default()
        ),
        Nanos(
            runs.iter()
                .map(|run| run.greatest_lag)
                .max()
                .unwrap_or_default()
        ),
        Nanos(end - first.start),
        case.at(first.start)
    );
    let next_step = format!(
        "Changes come faster than this link carries them. If writes on {} have a high etime, look at its disk, indexes and plugins; if not, at the network and the agreement's flow control.",
        case.name(receiver)
    );
    let mut draft = Draft::new(
        FindingKind::Backlog,
        Severity::Warning,
        [sender, receiver],
        (first.start, end),
        message,
        next_step,
    )
    .with_arrival(Some(sender), first.change, "a late change is on the sender")
    .with_arrival(Some(receiver), first.change, "it arrives");
    draft.changes = Some(runs.iter().map(|run| run.changes).sum());
    draft
}
