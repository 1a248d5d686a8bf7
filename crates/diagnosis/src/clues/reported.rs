//! What the servers' states say: an agreement fails or is disabled, two ends have different data, or a server gives no answer.

use dslag_catalogue::{End, Harmless, Line, Message};
use dslag_model::Cause;

use super::recovery::has_worked_since;
use crate::case::Case;
use crate::clue::{Clue, Detail, Weight};
use crate::commands::is_ipa;
use crate::proof::Proof;
use crate::ruvs::{self, Feed};
use crate::sides;
use crate::words::seconds;

pub(super) fn of_links<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let feeds = ruvs::feeds(case);
    feeds
        .iter()
        .filter_map(|feed| of_feed(case, feed))
        .collect()
}

fn of_feed<'a>(case: &Case<'a>, feed: &Feed<'a>) -> Option<Clue<'a>> {
    let (link, ends) = (feed.link, case.ends(&feed.link));
    let logged = feed.status.since.map(seconds);
    let began = feed.last_session().or(logged).unwrap_or(feed.asked());
    let span = case.true_span(feed.sender, (began, logged.unwrap_or(feed.asked())));
    let mut clue = match feed.status.enabled {
        true => Clue::of_message(fault(case, feed)?, link, span, ends)?,
        false if case.topology.hosts[feed.sender].dse.is_some() => return None,
        false => {
            let sentence = format!("The agreement from {} to {} is disabled", ends.0, ends.1);
            Clue::of_link(Cause::Disabled, link, span, sentence)
        }
    };
    let end = clue.message.map_or(End::Session, |own| own.ends_with);
    let taken = case.true_time(feed.sender, feed.state.taken());
    if has_worked_since(case, &link, end, span.1.max(taken - case.grace)).contains(&true) {
        return None;
    }
    // An idle link's last session is long ago however brief the failure is. With an access log, that is waited out.
    let is_lasting =
        feed.asked() - logged.unwrap_or(began) >= 2 * case.grace || !feed.status.enabled;
    clue.weight = match case.is_watched(&link) {
        true if is_lasting => Weight::Proven,
        true => Weight::Telling,
        false => Weight::Notable,
    };
    (clue.stands, clue.proofs) = (true, vec![feed.proof()]);
    if matches!(clue.cause, Cause::GenerationId | Cause::ChangelogPurged) {
        sides::decide(case, &mut clue, None, true);
    }
    Some(clue)
}

/// The catalogue's message for what is wrong with an agreement that is on.
fn fault(case: &Case, feed: &Feed) -> Option<&'static Message> {
    let generation = |server| ruvs::ruv(case, server?, feed.suffix)?.generation.as_ref();
    let [own, theirs] = [feed.link.sender, feed.link.receiver].map(generation);
    let message = Line::read(&feed.status.message).message;
    let Some(message) =
        message.filter(|own| own.harmless == Harmless::No && feed.status.has_failed())
    else {
        let differ = own.is_some() && theirs.is_some() && own != theirs;
        return dslag_catalogue::of_cause(Cause::GenerationId).filter(|_| differ);
    };
    let configured = || case.wiring.wire(&feed.link)?.config?.bind_method.as_deref();
    let method = feed.status.bind_method.as_deref().or_else(configured);
    let mechanism = match method.map(str::to_ascii_uppercase).as_deref() {
        Some("SSLCLIENTAUTH") => Some("EXTERNAL"),
        Some("SIMPLE") => Some("SIMPLE"),
        Some("SASL/GSSAPI") => Some("GSSAPI"),
        _ => is_ipa(case).then_some("GSSAPI"),
    };
    let of_bind = || dslag_catalogue::of_bind(mechanism?, feed.status.code()?);
    Some(
        of_bind()
            .filter(|_| message.cause == Some(Cause::BindFailed))
            .unwrap_or(message),
    )
}

pub(super) fn of_servers<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let unanswered = |server| {
        let state = ruvs::current(case, server)?;
        let waited = state.reported.state.unanswered?;
        let sentence = format!(
            "{} takes connections, and left a search on its own host unanswered for {waited} s: it is frozen or overloaded",
            case.name(server)
        );
        Some(Clue {
            stands: true,
            weight: Weight::Notable,
            detail: Detail::Frozen,
            proofs: vec![Proof::state(
                server,
                state,
                1,
                "no answer",
                "the search for its state",
            )],
            ..Clue::of_server(
                Cause::ServerDown,
                server,
                (case.last_line(server), case.end),
                sentence,
            )
        })
    };
    (0..case.topology.servers())
        .filter_map(unanswered)
        .collect()
}
