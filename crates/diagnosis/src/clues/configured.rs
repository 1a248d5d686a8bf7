//! What `dse.ldif` shows: an agreement is disabled or outside its hours, or both ends have one replica id.

use dslag_catalogue::End;
use dslag_dse::{Agreement, Schedule};
use dslag_model::Cause;
use dslag_thresholds::STALL;

use super::initialisations::same_id;
use super::recovery::has_worked_since;
use crate::case::Case;
use crate::clue::{Clue, Weight};
use crate::proof::Proof;
use crate::wiring::Wire;
use crate::words::seconds;

/// A schedule opens and closes at whole minutes.
const SCHEDULE_STEP: i64 = seconds(60);

/// A schedule explains nothing older.
const HORIZON: i64 = seconds(100 * 86_400);

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let of_wire = |wire| of_wire(case, wire).unwrap_or_default();
    case.wiring.wires.iter().flat_map(of_wire).collect()
}

fn of_wire<'a>(case: &Case<'a>, wire: &Wire<'a>) -> Option<Vec<Clue<'a>>> {
    let (agreement, link) = (case.wiring.current(wire)?, wire.link);
    let (sender, (from, to)) = (link.sender?, case.ends(&link));
    // The file shows the present, which began with the last edit.
    let edit = case.wiring.edits(link).last();
    let first = (case.facts.coverage(sender)).map_or(case.now(sender), |log| log.first_time);
    let start = case.true_time(sender, edit.map_or(first, |edit| edit.start));
    let lasting = |cause, sentence| {
        let is_idle = !has_worked_since(case, &link, End::Session, start + STALL).contains(&true);
        Clue {
            stands: true,
            weight: if is_idle && case.is_watched(&link) {
                Weight::Proven
            } else {
                Weight::Notable
            },
            ..Clue::of_link(cause, link, (start, case.end), sentence)
        }
    };
    let [own, other] =
        [link.sender, link.receiver].map(|server| case.wiring.replica(server, wire)?.id);
    let mut clues = if !agreement.enabled {
        vec![lasting(
            Cause::Disabled,
            format!("The agreement from {from} to {to} is disabled"),
        )]
    } else if own.is_some() && own == other {
        vec![lasting(Cause::DuplicateReplicaId, same_id(case, &link))]
    } else {
        closings(case, wire, agreement, start)?
    };
    for clue in clues.iter_mut().filter(|clue| clue.start == start) {
        clue.proofs
            .extend(edit.map(|edit| Proof::sign(edit, "the agreement's last edit")));
    }
    Some(clues)
}

/// The times since `start` in which its schedule was closed.
fn closings<'a>(
    case: &Case<'a>,
    wire: &Wire<'a>,
    agreement: &Agreement,
    start: i64,
) -> Option<Vec<Clue<'a>>> {
    let (schedule, sender) = (Schedule::parse(&agreement.schedule)?, wire.link.sender?);
    let to_local = case.topology.hosts[sender].dse.as_ref()?.to_local?;
    let (from, to) = case.ends(&wire.link);
    let sentence = format!(
        "The agreement from {from} to {to} runs only at {}",
        agreement.schedule.join(", ")
    );
    let (mut clues, mut time) = (Vec::new(), start.max(case.end - HORIZON));
    while time <= case.end {
        let closed = seconds(
            schedule.closed_for((case.own_time(sender, time) + to_local).div_euclid(seconds(1))),
        );
        if closed > 0 {
            clues.push(Clue {
                stands: time + closed > case.end,
                ..Clue::of_link(
                    Cause::Schedule,
                    wire.link,
                    (time, time + closed),
                    sentence.clone(),
                )
            });
        }
        time += closed.max(SCHEDULE_STEP);
    }
    Some(clues)
}

#[cfg(test)]
mod tests {
    use dslag_model::Cause;

    use crate::facts::*;
    use crate::testing::*;
    use crate::trials::*;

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
}
