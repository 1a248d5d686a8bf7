//! The cures that destroy data. No other file advises an initialisation.
//!
//! One is advised only where its need and its direction are both proven. It then begins with an export,
//! and says what it discards. Anything less gets the commands that would settle the question.

use dslag_catalogue::{Logger, Message};
use dslag_model::{Cause, State};
use dslag_thresholds::SAME_MOMENT;

use super::of_messages;
use crate::case::Case;
use crate::clue::{Clue, Detail};
use crate::commands::{self, compare, export, look_up, show_ruv};
use crate::cure::{Cure, Init};
use crate::draft::Draft;
use crate::facts::Reason;
use crate::holdings::Holdings;
use crate::wiring::{Link, agree};
use crate::words::{count, distinct, overlap};

/// The other way out, where replication will not send a few changes again.
const REPAIR: &str =
    "repair the entries that ds-replcheck finds, and say so with dslag dataset acknowledge";

/// Why a link's receiver is to be initialised from its sender.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    /// It lacks a few changes for good.
    Loss,
    /// It is too far behind for the changelog.
    Outdated,
    /// Its data is not the fleet's since this time, so nothing that it alone holds can reach the others.
    Spoiled(i64),
    /// An initialisation has already wiped it.
    Wiped,
}

pub(super) fn of_clue(case: &Case, clue: &Clue, link: &Link) -> Cure {
    let cure = match clue.detail {
        _ if clue.cause == Cause::InitFailed => return again(case, clue, link),
        Detail::Spoiled(server) => of_spoiled(case, server, link, clue.start),
        Detail::Outdated if is_fed_by_others(case, clue, link) => checking(
            case,
            link,
            "the receiver gets its changes from another sender, so it lacks nothing",
        ),
        Detail::Outdated => initialising(case, link, Need::Outdated),
        Detail::Undecided(why) => checking(case, link, why),
        _ => checking(case, link, "only the receiver has logged it"),
    };
    match (clue.cause, cure.init) {
        (Cause::ChangelogPurged, Some(Init::Of { .. })) => Cure {
            advice: format!(
                "{} Let the changelog of {} keep changes for longer than any outage or backup lasts.",
                cure.advice,
                case.ends(link).0
            ),
            ..cure.with(commands::keep_changes_longer(case, link).unwrap_or_default())
        },
        _ => cure,
    }
}

fn is_fed_by_others(case: &Case, clue: &Clue, link: &Link) -> bool {
    let facts = case.facts;
    let mut standings = link.receiver.iter().flat_map(|id| facts.held(*id));
    let is_fed = standings.any(|own| {
        agree(Some(own.suffix_id), link.suffix)
            && own.last_received > Some(case.own_time(own.server_id, clue.start + SAME_MOMENT))
    });
    is_fed
        && !(facts.shortfalls.iter())
            .any(|row| Some(row.server_id) == link.receiver && row.reason == Reason::Missing)
}

/// What broke it off would do so again, and so is mended first.
fn again(case: &Case, clue: &Clue, link: &Link) -> Cure {
    let is_its_reason = |other: &&Clue| {
        other.server.or(other.link.receiver) == link.receiver
            && other
                .message
                .is_some_and(|own| matches!(own.logged_by, Logger::Receiver | Logger::Itself))
            && overlap((other.start, other.end), (clue.start, clue.end)) >= -SAME_MOMENT
    };
    let cure = initialising(case, link, Need::Wiped);
    let Some((reason, message)) = case
        .clues
        .iter()
        .rfind(is_its_reason)
        .and_then(|own| Some((own, own.message?)))
    else {
        return cure;
    };
    let (sender, receiver) = case.ends(link);
    let why = Message::fill(&message.meaning, &sender, &receiver);
    let first = of_messages::steps(case, reason, message, link);
    Cure {
        advice: format!(
            "{why}, and would do so again. {} {}",
            first.advice, cure.advice
        ),
        steps: first.with(cure.steps).steps,
        ..cure
    }
}

/// From the link's other end, or else from another server that feeds it.
fn of_spoiled(case: &Case, server: usize, link: &Link, since: i64) -> Cure {
    let inward = Link::new(None, server, link.suffix);
    let wired = case
        .wiring
        .wires
        .iter()
        .map(|wire| wire.link)
        .filter(|own| own.may_be(&inward));
    let senders = wired
        .filter_map(|own| own.sender)
        .chain(case.wiring.traffic(&inward).filter_map(|row| row.sender_id));
    let mut feeders = distinct(
        senders
            .chain(link.sender)
            .filter(|id| *id != server && !case.facts.is_retired(*id)),
    );
    let other = link.servers().find(|id| *id != server);
    let discards =
        |from: usize| Holdings::of(case, [from, server], link.suffix, Some(since)).only_on(server);
    feeders.sort_by_key(|id| (Some(*id) != other, discards(*id), *id));
    match (feeders.first(), other) {
        (Some(from), _) => {
            let inward = if Some(*from) == link.sender {
                *link
            } else {
                Link {
                    sender: Some(*from),
                    ..inward
                }
            };
            initialising(case, &inward, Need::Spoiled(since))
        }
        (None, Some(other)) => {
            let (name, other_name) = (case.name(server), case.name(other));
            let choice = format!(
                "No agreement leads to {name}. If its new data is what you want, initialise its receivers from it; otherwise import the export of {other_name} there first"
            );
            saving_both(case, [server, other], link, Some(since), &choice)
        }
        (None, None) => checking(case, link, "no sender to it is known"),
    }
}

/// Of a link's receiver, from its sender, if that is shown to be safe.
pub(crate) fn initialising(case: &Case, link: &Link, need: Need) -> Cure {
    let Some((from, server)) = link.sender.zip(link.receiver) else {
        return unproven(
            case,
            link,
            need,
            "no log tells which server could give it the right data",
        );
    };
    let (source, target) = case.ends(link);
    let cut_since = if let Need::Spoiled(since) = need {
        Some(since)
    } else {
        None
    };
    let holdings = Holdings::of(case, [from, server], link.suffix, cut_since);
    let discards = holdings.only_on(server);
    if matches!(need, Need::Loss | Need::Outdated) && discards > 0 {
        let way = format!(
            "An initialisation either way discards some. First mend the way from {target} to {source}, or else choose whose changes to write again by hand"
        );
        return saving_both(case, [from, server], link, None, &way);
    }
    if need != Need::Wiped && holdings.is_in_doubt(from) {
        return unproven(
            case,
            link,
            need,
            &format!("the logs of {source} do not show that it has all that {target} has"),
        );
    }
    let loss = match (need, discards) {
        (Need::Wiped, 0) => "Its old data is gone already.".to_owned(),
        (_, 0) => format!(
            "Export it first: the logs show no change that only {target} holds, but they show no older ones."
        ),
        _ => format!(
            "That discards {} that only {target} holds, which the query lists, and any that it takes until then. \
             So stop its clients' writes, export it first, and afterwards write those changes again from the export.",
            count(discards, "change", "changes")
        ),
    };
    let or_else = match need {
        Need::Loss => format!(" Or {REPAIR}."),
        Need::Spoiled(_) if discards > 0 => {
            format!(" {source} holds what {target} lacks, and is exported too.")
        }
        _ => String::new(),
    };
    let mut cure = Cure::advice(format!(
        "Initialise {target} from {source}. {loss}{or_else}"
    ));
    cure.init = Some(Init::Of {
        server,
        from,
        suffix: link.suffix,
        discards,
    });
    cure.query = (discards > 0).then(|| holdings.query(&[server]));
    let saved = match need {
        Need::Wiped if discards == 0 => Vec::new(),
        _ => Vec::from_iter([server].into_iter().chain((discards > 0).then_some(from))),
    };
    let exports = saved.iter().map(|id| export(case, *id, link));
    // The command that destroys is never printed without those that save.
    match exports
        .chain([commands::initialise(case, link)])
        .collect::<Option<Vec<_>>>()
    {
        Some(steps) => cure.with(steps),
        None => cure
            .with(saved.iter().filter_map(|id| export(case, *id, link)))
            .with(look_up(case, link)),
    }
}

fn unproven(case: &Case, link: &Link, need: Need, why: &str) -> Cure {
    match need {
        Need::Loss => Cure::advice(format!(
            "Do not initialise yet: {why}. Compare the servers' entries, and {REPAIR}."
        ))
        .with(compare(case, link)),
        _ => checking(case, link, why),
    }
}

/// The commands that tell whose data is right.
fn checking(case: &Case, link: &Link, why: &str) -> Cure {
    let (sender, receiver) = case.ends(link);
    Cure::advice(format!(
        "Do not initialise yet: {why}. Compare the RUVs of {sender}, {receiver} and the other servers. \
         One whose replicageneration differs from most others' has foreign data. With equal generations, \
         one can be initialised safely only from a server that has the same or a newer CSN for every replica id."
    ))
    .with(link.servers().filter_map(|id| show_ruv(case, id, link)))
    .with(look_up(case, link))
}

/// Says what each of two servers alone holds and saves both. `then` is a sentence without its full stop.
pub(super) fn saving_both(
    case: &Case,
    servers: [usize; 2],
    link: &Link,
    cut_since: Option<i64>,
    then: &str,
) -> Cure {
    let holdings = Holdings::of(case, servers, link.suffix, cut_since);
    let holders = Vec::from_iter(servers.into_iter().filter(|id| holdings.only_on(*id) > 0));
    let holds = |id: &usize| {
        format!(
            "{} alone holds {}",
            case.name(*id),
            count(holdings.only_on(*id), "change", "changes")
        )
    };
    let what = match &Vec::from_iter(holders.iter().map(holds))[..] {
        [] => "Each may hold changes that the other lacks".to_owned(),
        each => format!("{}, which the query lists", each.join(" and ")),
    };
    Cure {
        init: Some(Init::OfEither),
        query: (!holders.is_empty()).then(|| holdings.query(&holders)),
        ..Cure::advice(format!("{what}. So export both first. {then}."))
    }
    .with(servers.iter().filter_map(|id| export(case, *id, link)))
}

/// No initialisation is advised on a part of the evidence, or from a server whose own data is in question.
pub(crate) fn withhold_unsound(case: &Case, drafts: &mut [Draft], is_complete: bool) {
    let target = |draft: &Draft| match draft.cure.init {
        Some(Init::Of { server, suffix, .. }) => Some((server, suffix)),
        _ => None,
    };
    let marks = drafts
        .iter()
        .flat_map(|draft| &draft.marks)
        .filter(|mark| mark.state == State::Diverged);
    let unsound = Vec::from_iter(
        marks
            .map(|mark| (mark.server, mark.suffix))
            .chain(drafts.iter().filter_map(target)),
    );
    for cure in drafts.iter_mut().map(|draft| &mut draft.cure) {
        match cure.init {
            Some(Init::Of { .. } | Init::OfEither) if !is_complete => {
                *cure = Cure::advice(
                    "Compare the servers' data with ds-replcheck. With a part of its analysis failed, dslag cannot tell which is right.",
                );
            }
            Some(Init::Of {
                server,
                from,
                suffix,
                ..
            }) if unsound
                .iter()
                .any(|own| own.0 == from && agree(own.1, suffix)) =>
            {
                let why = format!(
                    "the data of {} is in question too, so mend that first and run dslag again",
                    case.name(from)
                );
                *cure = Cure::advice(format!("Do not initialise yet: {why}."))
                    .with(compare(case, &Link::new(Some(from), server, suffix)));
            }
            _ => {}
        }
    }
}
