//! Each replica's state over time, as a band.

use dslag_model::{Replica, State};

use super::axis::Timeline;
use super::canvas::{Anchor, Canvas, Colour, FAINT, INK, Type};
use super::panel::{RIGHT, x};
use super::{MARGIN, WIDTH};
use crate::Report;
use crate::text::{counted, grouped};

const ROW: i32 = 50;
const HEADING: i32 = 64;
/// Those that were never out of sync get no band once there are more replicas than this.
const MOST: usize = 8;

fn shown(report: &Report) -> Vec<&Replica> {
    let all = &report.summary.replicas;
    let mut replicas: Vec<&Replica> = all.iter().collect();
    replicas.sort_by_key(|own| (own.state, own.history.len() == 1));
    replicas.retain(|own| all.len() <= MOST || own.state != State::InSync || own.history.len() > 1);
    replicas.truncate(MOST);
    replicas
}

pub(super) fn height(report: &Report) -> i32 {
    HEADING + ROW * shown(report).len() as i32
}

fn colour(state: State, is_over: bool) -> Colour {
    match state {
        State::InSync => (199, 224, 216),
        State::Behind if is_over => (221, 149, 0),
        State::Behind => (187, 45, 22),
        State::Diverged => (100, 18, 6),
        State::Unknown => (160, 135, 215),
    }
}

pub(super) fn draw(canvas: &mut Canvas, report: &Report, top: i32, timeline: Timeline) {
    let (summary, replicas) = (&report.summary, shown(report));
    let width = canvas.text(
        "Replicas",
        (MARGIN, top + 36),
        Anchor::Left,
        Type::HEADING,
        INK,
    );
    let mut lead = summary.in_sync() + "; amber: was behind";
    if let more @ 1.. = summary.replicas.len() - replicas.len() {
        lead += &format!("; {} not drawn", counted(more as u64, "better one"));
    }
    canvas.text(
        &lead,
        (MARGIN + width + 18, top + 38),
        Anchor::Left,
        Type::SMALL,
        FAINT,
    );
    for (replica, row) in replicas.into_iter().zip(0..) {
        let y = top + HEADING + ROW * row + 12;
        let name = format!(
            "{}  {}",
            replica.server,
            replica.suffix.as_deref().unwrap_or_default()
        );
        let name = canvas.shortened(&name, Type::SMALL, WIDTH / 2 - MARGIN);
        canvas.text(
            &name,
            (super::panel::LEFT, y),
            Anchor::Left,
            Type::SMALL,
            INK,
        );
        let ink = if replica.state == State::InSync {
            FAINT
        } else {
            INK
        };
        canvas.text(
            &standing(report, replica),
            (RIGHT, y),
            Anchor::Right,
            Type::SMALL,
            ink,
        );
        let ends = replica.history.iter().skip(1).map(|next| Some(next.since));
        let mut spells: Vec<_> = replica.history.iter().zip(ends.chain([None])).collect();
        // A short bad spell lies on top.
        spells.sort_by_key(|(spell, _)| spell.state != State::InSync);
        for (spell, end) in spells {
            let left = x(timeline, spell.since);
            let right = x(timeline, end.unwrap_or(summary.logs_end)).max(left + 3);
            canvas.rectangle(
                (left, y + 14),
                (right, y + 30),
                colour(spell.state, end.is_some()),
                1.0,
            );
        }
    }
}

/// `behind since 2026-12-20 00:10:59, 404 waiting: reconfigured`
fn standing(report: &Report, replica: &Replica) -> String {
    if replica.state == State::InSync {
        return "in sync".to_owned();
    }
    let since = replica.since.with_timezone(&report.provenance.utc_offset);
    let finding = (report.summary.findings.iter()).find(|own| own.message == replica.detail);
    let cause = finding
        .and_then(|own| own.cause)
        .map_or(replica.reason, |cause| cause.name());
    let waiting = match replica.waiting {
        0 => String::new(),
        changes => format!(", {} waiting", grouped(changes)),
    };
    format!(
        "{} since {}{waiting}: {}",
        replica.state.name(),
        since.format("%F %T"),
        cause.replace('_', " ")
    )
}
