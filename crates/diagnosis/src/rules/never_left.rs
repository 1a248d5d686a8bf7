//! `not_sent`: modifications that no other server got from their origin, over links that worked.

use dslag_model::{FindingKind, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::facts::Unsent;
use crate::words::count;

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let origins = case.facts.unsent.iter();
    origins.map(|unsent| finding(case, unsent)).collect()
}

fn finding(case: &Case, unsent: &Unsent) -> Draft {
    let message = format!(
        "{} never left {}, as is right for attributes that are excluded from replication",
        count(unsent.changes, "change", "changes"),
        case.name(unsent.origin_id)
    );
    let next_step = "Nothing, if its agreements exclude those attributes (nsDS5ReplicatedAttributeList), as FreeIPA's do.";
    Draft::new(
        FindingKind::NotSent,
        Severity::Info,
        [unsent.origin_id],
        (unsent.first_time, unsent.last_time),
        message,
        next_step,
    )
    .of_changes(unsent.changes)
    .with_arrival(
        Some(unsent.origin_id),
        unsent.first_change,
        "the first change that was not sent",
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::facts::Reason;
    use crate::testing::*;

    #[test]
    fn fires() {
        let said = said(findings, |facts| {
            facts.unsent.push(Unsent {
                changes: 40,
                ..Unsent::default()
            })
        });
        assert!(said.starts_with("info: 40 changes never left ldap1, as is right"));
    }

    #[test]
    fn is_silent_where_another_server_got_them() {
        assert_eq!(
            said(findings, |facts| facts.shortfalls.push(shortfall(
                2,
                Reason::Overtaken,
                3
            ))),
            ""
        );
    }
}
