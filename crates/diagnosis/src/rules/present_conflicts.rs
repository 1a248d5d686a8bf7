//! `conflict`: the conflict and glue entries that a server's state counts.

use dslag_model::{FindingKind, Severity};

use crate::case::Case;
use crate::commands::dsconf;
use crate::cure::Cure;
use crate::draft::Draft;
use crate::ruvs;
use crate::words::count;

/// Such entries replicate, so one finding is of the server that has most.
pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let states = (0..case.topology.servers())
        .filter_map(|id| Some((id, &ruvs::current(case, id)?.reported.state)));
    let most = states.rev().max_by_key(|(_, own)| own.conflicts + own.glue);
    let Some((server, state)) = most.filter(|(_, own)| own.conflicts + own.glue > 0) else {
        return Vec::new();
    };
    let kinds = [
        (state.conflicts, "conflict", "list"),
        (state.glue, "glue", "list-glue"),
    ];
    let kinds = || kinds.iter().filter(|own| own.0 > 0);
    let counts = kinds().map(|(number, kind, _)| {
        count(
            *number,
            &format!("{kind} entry"),
            &format!("{kind} entries"),
        )
    });
    let message = format!(
        "{} has {}",
        case.name(server),
        Vec::from_iter(counts).join(" and ")
    );
    let lists = kinds().flat_map(|(.., action)| {
        let suffixes = state
            .ruvs
            .iter()
            .map(|ruv| &*ruv.suffix)
            .filter(|own| !own.starts_with('-'));
        suffixes.filter_map(move |suffix| {
            dsconf(case, Some(server), &["repl-conflict", action, suffix])
        })
    });
    let advice =
        "List them, and compare each with the entry of the same name before you delete or keep it.";
    let now = case.now(server);
    vec![Draft {
        cure: Cure::advice(advice).with(lists),
        is_of_now: true,
        ..Draft::new(
            FindingKind::Conflict,
            Severity::Warning,
            [server],
            (now, now),
            message,
            "",
        )
    }]
}
