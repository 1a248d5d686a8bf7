//! `not_sent`: changes that one link left out, although it worked.

use dslag_model::{FindingKind, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::Reason;
use crate::losses::{Loss, feeder, losses};
use crate::words::count;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let kinds = [
        (Reason::Overtaken, "later ones did"),
        (Reason::HeldBack, "its sessions completed"),
    ];
    let of_kind = |(reason, although)| {
        let losses = losses(case, reason).into_iter();
        losses.map(move |loss| finding(case, &loss, although))
    };
    kinds.into_iter().flat_map(of_kind).collect()
}

fn finding(case: &Case, loss: &Loss, although: &str) -> Draft {
    let first = loss.first();
    let message = format!(
        "{} never reached {} from {}, although {although}",
        count(loss.changes(), "change", "changes"),
        case.names(&loss.receivers),
        case.names(&loss.senders)
    );
    let next_step = "This is right if the agreement excludes their attributes (nsDS5ReplicatedAttributeList). Otherwise compare the entries with ds-replcheck.";
    Draft::new(
        FindingKind::NotSent,
        Severity::Info,
        loss.servers(),
        (first.first_made, loss.last_made()),
        message,
        next_step,
    )
    .of_changes(loss.changes())
    .with_arrival(
        feeder(case, first),
        first.first_change,
        "the first change that was passed over",
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires_on_the_link() {
        let said = said(findings, |facts| {
            facts.shortfalls.push(shortfall(2, Reason::Overtaken, 3))
        });
        assert_eq!(
            said,
            "info: 3 changes never reached ldap3 from ldap2, although later ones did"
        );
    }

    #[test]
    fn is_silent_where_no_client_made_them() {
        assert_eq!(
            said(findings, |facts| facts.shortfalls.push(shortfall(
                2,
                Reason::Overtaken,
                0
            ))),
            ""
        );
    }
}
