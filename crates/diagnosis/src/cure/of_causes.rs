//! The cure for each cause.

use dslag_model::Cause;

use super::commands::{control, look_up, on, on_agreement, on_suffix, plain};
use super::{Cure, Init};
use crate::case::Case;
use crate::clues::{Clue, Detail};
use crate::wiring::Link;

/// `link` is the clue's, with what the finding adds.
pub(crate) fn of_clue(case: &Case, clue: &Clue, link: &Link) -> Cure {
    let (sender, receiver) = case.ends(link);
    let agreement = |action, options: &[&str]| on_agreement(case, link, action, options);
    let mend = |advice: String, step: Option<_>| {
        Cure::mending(advice).with(step.or_else(|| look_up(case, link)))
    };
    match clue.cause {
        Cause::ServerDown | Cause::Resources => of_server(case, clue),
        _ if !clue.stands => Cure::mending("It is over: the link has worked since."),
        Cause::Unreachable if clue.server.is_some() => of_server(case, clue),
        Cause::Unreachable if clue.detail == Detail::UnknownHost => mend(
            format!("Make the name resolve on {sender}, correct the agreement's host, or delete the agreement if that server is gone."),
            None,
        ),
        Cause::Unreachable => mend(
            format!("Check that {receiver} runs, the agreement's host and port, and the routes and firewalls between them."),
            None,
        ),
        Cause::BindFailed if clue.detail == Detail::Kerberos => mend(
            format!("Check the clocks of both, that {sender} reaches a KDC, and that its keytab has the KDC's key version."),
            plain(link.sender, &["klist", "-kt", "/etc/dirsrv/ds.keytab"]),
        ),
        Cause::BindFailed => mend(
            format!("Give the agreement the PASSWORD that its bind DN has on {receiver}, and check that the entry there is not locked or expired."),
            agreement("set", &["--bind-passwd", "PASSWORD"]),
        ),
        Cause::NotPermitted => {
            let configured = case.wiring.wire(link).and_then(|wire| wire.config?.bind_dn.as_deref());
            let dn = if let Detail::BindDn(dn) = clue.detail { Some(dn) } else { configured };
            let allow = |dn| on_suffix(case, link.receiver, link, &["replication", "set"], &["--repl-add-bind-dn", dn]);
            mend(
                format!("Allow the agreement's bind DN on {receiver}, or add it to the replica's bind DN group."),
                dn.filter(|dn| dn.contains('=') && !dn.starts_with('-')).and_then(allow),
            )
        }
        Cause::TlsFailed => mend(
            format!("Renew the certificate of {receiver} if it has expired or lacks the agreement's host name, and restart it. Otherwise make {sender} trust its CA."),
            on(case, link.receiver, "dsctl", &["tls", "show-server-cert"]),
        ),
        Cause::NoReplica => Cure::initialising(case, link, ", once replication of the suffix is enabled there"),
        Cause::Disabled => mend("Enable the agreement, or delete it if it is not wanted.".to_owned(), agreement("enable", &[])),
        Cause::Schedule => mend(
            "Wait for its next window, or let it run at all times.".to_owned(),
            agreement("set", &["--schedule", "0000-2359 0123456"]),
        ),
        Cause::GenerationId | Cause::ChangelogPurged | Cause::Restored | Cause::InitFailed => of_data(case, clue, link),
        Cause::DuplicateReplicaId => of_replica_id(case, link),
        Cause::TimeSkew => {
            let ignore = ["config", "replace", "nsslapd-ignore-time-skew=on"];
            Cure::mending("Set the wrong clock right. CSNs keep their lead, so let both servers accept it, and wake the agreement.")
                .with(on(case, link.sender, "dsconf", &ignore))
                .with(on(case, link.receiver, "dsconf", &ignore))
                .with(agreement("poke", &[]))
                .with(on_agreement(case, &link.reversed(), "poke", &[]))
        }
        Cause::HungWrite => mend(
            format!("Take a stack trace of {receiver} (pstack) to see what the write waits for, and restart it."),
            control(case, link.receiver, "restart"),
        ),
        Cause::TooLarge => mend(
            format!("Raise nsslapd-maxbersize on {receiver} above the size of the change, and restart it."),
            on(case, link.receiver, "dsconf", &["config", "replace", "nsslapd-maxbersize=209715200"]),
        )
        .with(control(case, link.receiver, "restart")),
        _ => Cure::advice(format!("See what was changed: the agreement's settings, and the audit log of {sender}.")).with(look_up(case, link)),
    }
}

fn of_server(case: &Case, clue: &Clue) -> Cure {
    let name = case.names(clue.server.as_slice());
    let advice = match clue.detail {
        Detail::Lacks(advice) => advice.to_owned(),
        Detail::Stopped if !clue.stands => format!(
            "It is over. If it was not planned, the system's journal on {name} tells who or what stopped it."
        ),
        _ if !clue.stands => format!(
            "It is over. The errors log and the system's journal on {name} may tell what happened."
        ),
        Detail::Stopped => {
            format!("Start {name}. If it is gone for good, say so with dslag dataset retire.")
        }
        _ => format!(
            "See whether {name} runs and can be reached, and start it if not. If it is gone for good, say so with dslag dataset retire."
        ),
    };
    let action = if clue.detail == Detail::Stopped {
        "start"
    } else {
        "status"
    };
    Cure::mending(advice).with(control(case, clue.server, action).filter(|_| clue.stands))
}

fn of_data(case: &Case, clue: &Clue, link: &Link) -> Cure {
    let (sender, receiver) = case.ends(link);
    match clue.detail {
        Detail::SenderReplaced => Cure::initialising(
            case,
            &link.reversed(),
            &format!(
                ", unless its new data is the right one: then initialise all others from {sender}"
            ),
        ),
        Detail::Mutual => Cure {
            init: Some(Init::Of {
                server: None,
                from: None,
            }),
            ..Cure::advice(format!(
                "One of {sender} and {receiver} must be initialised from the other, and the logs do not tell which has the right data. Export both first."
            ))
        },
        _ if clue.cause == Cause::ChangelogPurged => {
            let keep = on_suffix(
                case,
                link.sender,
                link,
                &["replication", "set-changelog"],
                &["--max-age", "30d"],
            );
            Cure::initialising(
                case,
                link,
                ", and keep changes for longer than any outage or backup lasts",
            )
            .with(keep)
        }
        _ => Cure::initialising(case, link, ""),
    }
}

/// Disabling replication deletes a server's agreements and bind DNs, which only their owner can
/// put back. So that step has no command.
fn of_replica_id(case: &Case, link: &Link) -> Cure {
    let taken = |id: &u16| {
        let mut configured = case
            .topology
            .hosts
            .iter()
            .flat_map(|host| &host.dse)
            .flat_map(|dse| &dse.replicas);
        case.topology
            .replicas
            .iter()
            .any(|replica| replica.replica_id == *id)
            || configured.any(|(_, replica)| replica.id == Some(*id))
    };
    let highest = (case.topology.replicas.iter())
        .map(|replica| replica.replica_id)
        .max();
    let free = (highest.unwrap_or(1)..u16::MAX)
        .chain(1..u16::MAX)
        .find(|id| !taken(id))
        .unwrap_or(1);
    let first = format!(
        ", after giving it a replica id that no supplier has ever had, such as {free}: disable and enable its replication, and add its bind DNs and agreements again"
    );
    Cure::initialising(case, link, &first)
}
