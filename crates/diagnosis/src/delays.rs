//! Gathers stalls and backlogs into incidents. A delay that something else accounts for is left to
//! the finding of that.

use crate::blame::Blamed;
use crate::clue::SAME_SECOND;
use crate::facts::{Backlog, Break, BreakKind, Facts, Stall};
use crate::words::{overlap, seconds};

/// Backlogs of one link that lie this close together are one incident.
const BACKLOGS_NEAR: i64 = seconds(60);

/// Stalls that began or ended this close together are one incident.
pub(crate) const NEAR: i64 = seconds(10);

/// Stalls with one cause. Times are by the clock of the first one's receiver.
pub(crate) struct Incident<'a> {
    pub stalls: Vec<&'a Stall>,
    pub restart: Option<&'a Break>,
    pub span: (i64, i64),
    /// Until when it took to deliver what had piled up, if that was long.
    pub caught_up: Option<i64>,
}

pub(crate) struct Delays<'a> {
    pub stalls: Vec<Incident<'a>>,
    /// Each is the runs of one link that follow each other closely.
    pub backlogs: Vec<Vec<&'a Backlog>>,
    pub blamed: Blamed,
}

impl<'a> Delays<'a> {
    pub fn of(facts: &'a Facts) -> Delays<'a> {
        let mut blamed = Blamed::default();
        let mut stalls = stalls(facts, &mut blamed);
        let backlogs = backlogs(facts, &mut stalls, &mut blamed);
        Delays {
            stalls,
            backlogs,
            blamed,
        }
    }
}

fn stalls<'a>(facts: &'a Facts, blamed: &mut Blamed) -> Vec<Incident<'a>> {
    let mut incidents: Vec<Incident> = Vec::new();
    for stall in &facts.stalls {
        let restart = restart(facts, stall);
        if restart.is_none()
            && blamed.explain(
                facts,
                facts.topology.split(stall.series),
                (stall.start, stall.end),
            )
        {
            continue;
        }
        // Stalls are in order of time, so only the latest incidents can be this one.
        let recent = incidents
            .iter_mut()
            .rev()
            .take(4 * facts.topology.servers());
        match recent
            .into_iter()
            .find_map(|incident| Some((incident.span_of(facts, stall, restart)?, incident)))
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
    incidents
}

fn backlogs<'a>(
    facts: &'a Facts,
    incidents: &mut [Incident],
    blamed: &mut Blamed,
) -> Vec<Vec<&'a Backlog>> {
    let mut backlogs: Vec<Vec<&Backlog>> = Vec::new();
    for backlog in &facts.backlogs {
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
        } else if !blamed.explain(facts, facts.topology.split(backlog.series), span) {
            let continues = |earlier: &&mut Vec<&Backlog>| {
                earlier.iter().any(|other| {
                    other.series == backlog.series
                        && overlap((other.start, other.end), span) > -BACKLOGS_NEAR
                })
            };
            match backlogs.iter_mut().rfind(continues) {
                Some(earlier) => earlier.push(backlog),
                None => backlogs.push(vec![backlog]),
            }
        }
    }
    backlogs
}

/// A restart of the receiver, or else of the sender, that ended during a stall.
fn restart<'a>(facts: &'a Facts, stall: &Stall) -> Option<&'a Break> {
    let (sender, receiver) = facts.topology.split(stall.series);
    [receiver, sender].into_iter().find_map(|server| {
        facts.breaks.iter().find(|found| {
            let back = facts.clocks.convert(found.to_time, server, receiver);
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
    fn span_of(&self, facts: &Facts, stall: &Stall, restart: Option<&Break>) -> Option<(i64, i64)> {
        let (own, other) = (
            facts.topology.split(self.stalls[0].series),
            facts.topology.split(stall.series),
        );
        let convert = |time| facts.clocks.convert(time, other.1, own.1);
        let span = (convert(stall.start), convert(stall.end));
        let belongs = match (self.restart, restart) {
            (Some(own), Some(other)) => std::ptr::eq(own, other),
            (None, None) if own == other => overlap(self.span, span) > -SAME_SECOND,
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
}
