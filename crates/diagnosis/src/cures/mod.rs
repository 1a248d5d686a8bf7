//! The cure for each cause. Most are the catalogue's; those that can destroy data are all in `data`.

mod data;
mod doubts;
mod of_messages;
mod of_servers;
mod replica_id;
#[cfg(test)]
mod tests;
mod time_skew;

pub(crate) use data::{Need, initialising, withhold_unsound};
pub(crate) use doubts::settling;
use dslag_model::Cause;
pub(crate) use of_messages::everywhere;
pub(crate) use replica_id::of_replica_id;

use crate::case::Case;
use crate::clue::{Clue, Detail};
use crate::commands::{self, control, is_ipa, list_segments, look_up};
use crate::cure::Cure;
use crate::wiring::Link;

/// `link` is the clue's, with what the finding adds.
pub(crate) fn of_clue(case: &Case, clue: &Clue, link: &Link) -> Cure {
    let (sender, receiver) = case.ends(link);
    let or_look_up = |step: Option<_>| step.or_else(|| look_up(case, link));
    match (clue.cause, clue.message) {
        (_, None) if clue.server.is_some() => of_servers::cure(case, clue),
        _ if !clue.stands && clue.cause != Cause::Resources => Cure::mending("It is over: the link has worked since."),
        _ if clue.event.is_some_and(|event| event.reading.is_windows_sync) => {
            Cure::advice("This is a Windows sync agreement, so replication between the directory servers is not touched. Read its status.")
                .with(commands::windows_sync_status(case, link))
        }
        (Cause::GenerationId | Cause::ChangelogPurged | Cause::Restored | Cause::InitFailed, _) => data::of_clue(case, clue, link),
        (Cause::DuplicateReplicaId, _) => of_replica_id(case, link),
        (Cause::TimeSkew, _) => time_skew::cure(case, clue, link),
        (_, Some(message)) => of_messages::cure(case, clue, message, link),
        (Cause::Disabled, _) if is_ipa(case) => Cure::mending(
            "If its segment has disabled it, enable that with ipa topologysegment-mod --setattr=nsds5replicaenabled=on, after kinit admin, since FreeIPA undoes any other change. Otherwise enable the agreement.",
        )
        .with(list_segments(case, link))
        .with(commands::enable(case, link)),
        (Cause::Disabled, _) => Cure::mending("Enable the agreement, or delete it if it is not wanted.").with(or_look_up(commands::enable(case, link))),
        (Cause::Schedule, _) => Cure::mending("Wait for its next window, or let it run at all times.").with(or_look_up(commands::open_schedule(case, link))),
        (Cause::Deleted, _) if is_ipa(case) => {
            Cure::mending(format!("Connect {sender} and {receiver} again with ipa topologysegment-add.")).with(list_segments(case, link))
        }
        (Cause::Deleted, _) => Cure::mending(format!(
            "Create it again, with the protocol, bind and exclusions that it had: dse.ldif.startOK on {sender} has them until its next start."
        ))
        .with(commands::list_agreements(case, link)),
        (Cause::ReadOnly, _) => Cure::mending(format!("Make the backend of {receiver} writable again, unless it is read-only on purpose."))
            .with(link.receiver.iter().flat_map(|id| commands::make_writable(case, *id, link)))
            .with(of_messages::pokes(case, link)),
        (Cause::HungWrite, _) => of_servers::unstick(case, link.receiver, "the write waits"),
        _ => match clue.detail {
            Detail::Orphan { is_open: true } => Cure::mending(format!(
                "Restart {receiver}, or wait until it notices that the connection is dead. Then wake the agreement."
            ))
            .with(control(case, link.receiver, "restart"))
            .with(commands::poke(case, link)),
            Detail::Orphan { is_open: false } => Cure::mending(format!(
                "That session is closed now, and {sender} waits for up to five minutes before it tries again. Wake the agreement."
            ))
            .with(or_look_up(commands::poke(case, link))),
            _ => Cure::advice(format!("See what was changed: the agreement's settings, and the audit log of {sender}.")).with(look_up(case, link)),
        },
    }
}
