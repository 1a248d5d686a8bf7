//! Spells out the advice and the steps that the catalogue has for a message.

use dslag_catalogue::{Message, Side, Step as Wanted};
use dslag_model::Cause;

use crate::case::Case;
use crate::clue::Clue;
use crate::commands::{self, change_setting, control, look_up};
use crate::cure::{Cure, Step};
use crate::errors::passed_over;
use crate::wiring::{Link, agree};

/// A size limit where the line names no size: a hundred times the default.
const AMPLE_BYTES: u64 = 200 << 20;

pub(super) fn cure(case: &Case, clue: &Clue, message: &Message, link: &Link) -> Cure {
    let Cure { advice, steps, .. } = steps(case, clue, message, link);
    let may_have_lost =
        message.fails_with.and_then(passed_over).is_some() || clue.cause == Cause::NoReplica;
    let cure = if may_have_lost {
        Cure::advice(advice)
    } else {
        Cure::mending(advice)
    };
    match (clue.stands, steps.is_empty() && clue.server.is_none()) {
        (false, _) => cure,
        (_, true) => cure.with(look_up(case, link)),
        _ => cure.with(steps),
    }
}

/// With no word on an initialisation.
pub(super) fn steps(case: &Case, clue: &Clue, message: &Message, link: &Link) -> Cure {
    let link = &Link {
        receiver: clue.server.or(link.receiver),
        ..*link
    };
    let (sender, receiver) = case.ends(link);
    let advice = Message::fill(
        message.advice.as_deref().unwrap_or_default(),
        &sender,
        &receiver,
    );
    Cure::advice(advice).with(
        message
            .steps
            .iter()
            .flat_map(|step| spelled(case, clue, message, link, step)),
    )
}

fn spelled(case: &Case, clue: &Clue, message: &Message, link: &Link, step: &Wanted) -> Vec<Step> {
    let server = match message.fault_on {
        Some(Side::Sender) => link.sender,
        _ => link.receiver,
    };
    let one = match step {
        Wanted::Poke => return pokes(case, link),
        Wanted::TryKeytab => return commands::try_keytab(case, server).collect(),
        Wanted::SetEverywhere(attribute, value) => return everywhere(case, attribute, value),
        Wanted::MakeWritable => {
            return server.map_or_else(Vec::new, |id| commands::make_writable(case, id, link));
        }
        Wanted::Status => control(case, server, "status"),
        Wanted::Restart => control(case, server, "restart"),
        Wanted::ShowCertificate => commands::show_certificate(case, server),
        Wanted::ShowDatabase => commands::show_database(case, server),
        Wanted::ListReplicas => commands::list_replicas(case, server),
        Wanted::Compare => commands::compare(case, link),
        Wanted::SetPassword => commands::set_password(case, link),
        Wanted::Permit => bind_dn(case, clue, link).and_then(|dn| commands::permit(case, link, dn)),
        Wanted::CreateBindEntry => {
            bind_dn(case, clue, link).and_then(|dn| commands::create_bind_entry(case, link, dn))
        }
        Wanted::SetOnBindEntry(attribute, value) => bind_dn(case, clue, link)
            .and_then(|dn| commands::set_on_entry(case, server, dn, attribute, value)),
        Wanted::Show(attribute) => commands::show_setting(case, server, attribute),
        Wanted::Raise(attribute) => {
            let size = clue.event.and_then(|event| {
                event
                    .reading
                    .size?
                    .checked_mul(2)?
                    .checked_next_power_of_two()
            });
            change_setting(
                case,
                server,
                attribute,
                &size.unwrap_or(AMPLE_BYTES).min(i32::MAX as u64).to_string(),
            )
        }
        _ => look_up(case, link),
    };
    Vec::from_iter(one)
}

/// Wakes each agreement that a link can be, so that its sender does not wait out its backoff.
pub(super) fn pokes(case: &Case, link: &Link) -> Vec<Step> {
    let wires = case
        .wiring
        .wires
        .iter()
        .filter(|wire| wire.link.may_be(link));
    wires
        .filter_map(|wire| commands::poke(case, &wire.link.or(*link)))
        .collect()
}

pub(crate) fn everywhere(case: &Case, attribute: &str, value: &str) -> Vec<Step> {
    let servers = (0..case.topology.servers()).filter(|id| !case.facts.is_retired(*id));
    servers
        .filter_map(|id| change_setting(case, Some(id), attribute, value))
        .collect()
}

/// As the sender's message, its `dse.ldif` or the receiver's access log has it.
fn bind_dn<'a>(case: &Case<'a>, clue: &Clue<'a>, link: &Link) -> Option<&'a str> {
    let quoted = clue.event.and_then(|event| {
        Some(
            event
                .message
                .split_once("bind dn \"")?
                .1
                .split_once("\" ")?
                .0,
        )
    });
    let configured = || case.wiring.wire(link)?.config?.bind_dn.as_deref();
    let logged = || {
        let mut signs = case.facts.signs_on(link.receiver?).iter();
        signs
            .rfind(|sign| sign.is_failed_bind() && agree(sign.sender_id, link.sender))?
            .dn
            .as_deref()
    };
    let is_dn = |dn: &&str| dn.contains('=') && !dn.starts_with('-');
    quoted
        .filter(is_dn)
        .or_else(configured)
        .or_else(logged)
        .filter(is_dn)
}
