//! Where the evidence does not decide, a finding says what would.

use dslag_model::{Cause, Severity};

use crate::case::Case;
use crate::commands;
use crate::draft::Draft;
use crate::wiring::Link;

pub(super) fn say_what(case: &Case, draft: &mut Draft) {
    let Some(trouble) = draft
        .trouble
        .as_ref()
        .filter(|_| draft.severity != Severity::Info && draft.cause.is_none())
        .filter(|trouble| !trouble.began_upstream)
    else {
        return;
    };
    let Some((Some(sender), receiver)) = trouble.links.first().copied() else {
        return;
    };
    let hosts = &case.topology.hosts;
    let unread: Vec<usize> = [sender, receiver]
        .into_iter()
        .filter(|id| !hosts[*id].has_errors_log)
        .collect();
    let errors = (!unread.is_empty()).then(|| {
        format!(
            "the errors {} of {}",
            if unread.len() == 1 { "log" } else { "logs" },
            case.names(&unread)
        )
    });
    let dse = hosts[sender]
        .dse
        .is_none()
        .then(|| format!("the dse.ldif of {}", case.name(sender)));
    let wanted: Vec<String> = errors.into_iter().chain(dse).collect();
    draft.cure.advice += &match (wanted.is_empty(), trouble.end) {
        (false, _) => format!(
            " To learn the cause, give dslag {} too.",
            wanted.join(", and ")
        ),
        (true, Some(_)) => {
            " No log tells why, as with dropped packets or a frozen server.".to_owned()
        }
        (true, None) => {
            " No log tells why so far: dropped packets leave no message for a quarter of an hour."
                .to_owned()
        }
    };
    if trouble.end.is_none() && draft.cure.steps.is_empty() {
        let link = Link::new(Some(sender), receiver, trouble.suffix);
        draft.cure.steps.extend(commands::look_up(case, &link));
    }
}

/// The same for a whole report, said only where it would help.
pub(crate) fn advice(case: &Case, drafts: &[Draft]) -> Option<String> {
    let is_open = |draft: &&Draft| {
        draft.severity != Severity::Info
            && draft.trouble.is_some()
            && matches!(draft.cause, None | Some(Cause::Reconfigured))
    };
    let servers = drafts
        .iter()
        .filter(is_open)
        .flat_map(|draft| &draft.servers);
    let hosts = || servers.clone().map(|id| &case.topology.hosts[*id]);
    let what = match (
        hosts().any(|host| !host.has_errors_log),
        hosts().any(|host| host.dse.is_none()),
    ) {
        (true, true) => "errors logs and dse.ldif",
        (true, false) => "errors logs",
        (false, true) => "dse.ldif",
        (false, false) => return None,
    };
    Some(format!(
        "With each server's {what}, dslag could tell more of why replication stopped, and give the cure."
    ))
}
