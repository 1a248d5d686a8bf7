//! Replicated writes fail with error 53: the receiver is read-only, or refuses lockout counters.

use dslag_model::Cause;
use dslag_thresholds::SAME_MOMENT;

use super::recovery::is_still_refusing;
use crate::case::Case;
use crate::clue::{Clue, Weight};
use crate::errors::UNWILLING;
use crate::facts::ApplyError;
use crate::proof::Proof;
use crate::wiring::Link;

pub(super) fn clues<'a>(case: &Case<'a>) -> Vec<Clue<'a>> {
    let refused = case
        .facts
        .apply_errors
        .iter()
        .filter(|row| row.err == UNWILLING && !row.cured);
    refused.filter_map(|row| clue(case, row)).collect()
}

fn clue<'a>(case: &Case<'a>, row: &ApplyError) -> Option<Clue<'a>> {
    let (receiver, suffix) = (row.server_id, row.suffix_id);
    let link = Link::new(None, receiver, Some(suffix));
    let span = case.true_span(receiver, (row.start, row.end));
    let mut standings = case
        .facts
        .standings(receiver)
        .filter(|own| own.suffix_id == suffix);
    let last_applied = standings.find_map(|own| own.last_received);
    // A read-only backend takes nothing from anyone, and the password policy refuses only modifications.
    let is_read_only = match is_read_only(case, receiver, suffix) {
        Some(true) => true,
        _ if !row.only_modifications => true,
        Some(false) if is_still_refusing(case, receiver, span.1) => false,
        _ if is_still_refusing(case, receiver, span.1)
            && last_applied > Some(row.start + SAME_MOMENT) =>
        {
            false
        }
        _ => return None,
    };
    let clue = match is_read_only {
        true => {
            let sentence = format!(
                "{} refuses every write with error 53, as a read-only backend does",
                case.name(receiver)
            );
            Clue::of_link(Cause::ReadOnly, link, span, sentence)
        }
        false => Clue {
            weight: Weight::Vague,
            ..Clue::of_message(
                dslag_catalogue::of_cause(Cause::PasswordPolicy)?,
                link,
                span,
                case.ends(&link),
            )?
        },
    };
    let proof = Proof::Line {
        server: receiver,
        file: row.file.clone(),
        line: row.line,
        time: row.start,
        change: row.change,
        note: "the first write that is refused",
    };
    Some(Clue {
        stands: !is_read_only || last_applied < Some(row.end),
        fails_with: Some(UNWILLING),
        proofs: vec![proof],
        ..clue
    })
}

/// By its `dse.ldif`.
fn is_read_only(case: &Case, server: usize, suffix: usize) -> Option<bool> {
    let dse = case.topology.hosts[server].dse.as_ref()?;
    Some(dse.is_read_only || dse.replica(suffix)?.backend.as_ref()?.is_read_only)
}

#[cfg(test)]
mod tests {
    use dslag_model::Cause;

    use crate::facts::*;
    use crate::testing::*;
    use crate::trials::*;

    #[test]
    fn error_53_is_told_apart_by_what_it_refuses() {
        let cause = |only_modifications, applied| {
            let all = findings(|facts| {
                facts.standings[2].last_received = Some(at(applied));
                facts.apply_errors.push(ApplyError {
                    server_id: 2,
                    err: 53,
                    lasting: true,
                    only_modifications,
                    start: at(661),
                    end: at(3_590),
                    ..ApplyError::default()
                })
            });
            all[0].cause
        };
        assert_eq!(
            [cause(false, 600), cause(true, 3_000), cause(true, 600)],
            [Some(Cause::ReadOnly), Some(Cause::PasswordPolicy), None]
        );
    }
}
