//! `not_sent`: changes that no other server got from their origin.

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
    let what = format!(
        "{} never left {}",
        count(unsent.changes, "change", "changes"),
        case.name(unsent.origin_id)
    );
    let (severity, message, next_step) = match unsent.unexplained {
        0 => (
            Severity::Info,
            format!("{what}, as is right for attributes that are excluded from replication"),
            "Nothing, if its agreements exclude those attributes (nsDS5ReplicatedAttributeList), as FreeIPA's do.",
        ),
        others => (
            Severity::Warning,
            format!(
                "{what}, and {} an entry, which fractional replication does not hold back",
                count(
                    others,
                    "of them adds, renames or deletes",
                    "of them add, rename or delete"
                )
            ),
            "Its sessions end without sending them. Look in its errors log for a changelog or generation ID problem, and compare the entries with ds-replcheck.",
        ),
    };
    Draft::new(
        FindingKind::NotSent,
        severity,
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

    fn unsent(unexplained: u64) -> String {
        said(findings, |facts| {
            facts.unsent.push(Unsent {
                changes: 40,
                unexplained,
                ..Unsent::default()
            })
        })
    }

    #[test]
    fn fires_as_a_warning_unless_all_are_modifications() {
        assert!(unsent(0).starts_with("info: 40 changes never left ldap1, as is right"));
        assert!(unsent(2).starts_with("warning: 40 changes never left ldap1, and 2 of them add,"));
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
