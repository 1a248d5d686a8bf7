//! `clock_skew`: clocks that are steadily off.

use dslag_clocks::Basis;
use dslag_model::{FindingKind, Nanos, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::skew::{CHECK_TIME, with_delivery};

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let movers = case.facts.clocks.movers();
    let may_have_moved = |server| {
        (movers.iter()).any(|mover| mover.server == server || !mover.sure && mover.other == server)
    };
    (0..case.topology.servers())
        .filter(|server| !may_have_moved(*server))
        .filter_map(|server| finding(case, server))
        .collect()
}

fn finding(case: &Case, server: usize) -> Option<Draft> {
    let clocks = &case.facts.clocks;
    let (offset, log) = (clocks.servers[server], case.facts.coverage(server)?);
    // A correction makes the figures right, and leaves the server's clock as wrong as it was.
    let (pair, ahead) = (&clocks.pairs[offset.pair?], offset.ahead);
    if ahead.abs() <= clocks.tolerance || pair.basis == Basis::Assumed {
        return None;
    }
    let message = format!(
        "The clock of {} is {}{} {} that of {}",
        case.name(server),
        if pair.basis == Basis::EarlyArrivals {
            "at least "
        } else {
            ""
        },
        Nanos(ahead.abs()),
        if ahead > 0 { "ahead of" } else { "behind" },
        case.name(offset.reference),
    );
    let mut draft = Draft::new(
        FindingKind::ClockSkew,
        Severity::Warning,
        [server],
        (log.first_time, log.last_time),
        message,
        CHECK_TIME,
    );
    draft.weight = ahead.abs();
    Some(with_delivery(draft, pair))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires_for_the_clock_that_the_others_disagree_with() {
        assert_eq!(
            said(findings, |facts| set_clocks(facts, [0, -4])),
            "warning: The clock of ldap3 is 4.0 s behind that of ldap1"
        );
    }

    #[test]
    fn is_silent_about_a_clock_that_moved() {
        assert_eq!(said(findings, |facts| step_clocks(facts, [20, -20])), "");
    }
}
