//! `clock_skew`: clocks that step or drift.

use dslag_clocks::Mover;
use dslag_model::{FindingKind, Nanos, Severity};

use crate::case::Case;
use crate::draft::Draft;
use crate::skew::{CHECK_TIME, with_delivery};

pub(super) fn findings(case: &Case) -> Vec<Draft> {
    let movers = case.facts.clocks.movers().into_iter();
    movers.map(|mover| finding(case, mover)).collect()
}

fn finding(case: &Case, mover: Mover) -> Draft {
    let Mover {
        server,
        other,
        pair,
        moved,
        sure,
    } = mover;
    let Some(moved) = moved.course else {
        let message = format!(
            "The clocks of {} moved against each other: the fastest round trip takes less than no time",
            case.names(&[server, other])
        );
        let span = case
            .facts
            .coverage(server)
            .map(|log| (log.first_time, log.last_time));
        let draft = Draft::new(
            FindingKind::ClockSkew,
            Severity::Warning,
            [server, other],
            span.unwrap_or_default(),
            message,
            format!(
                "{CHECK_TIME} The logs do not show when, so report on the times before and after separately."
            ),
        );
        return with_delivery(draft, pair);
    };
    let forward = (moved.moved > 0) == (server == pair.b);
    let message = format!(
        "The clock of {} {} {} by {} against that of {} between {} and {}{}",
        case.name(server),
        if moved.stepped { "stepped" } else { "drifted" },
        if forward { "forward" } else { "back" },
        Nanos(moved.moved.abs()),
        case.name(other),
        case.at(moved.between.0),
        case.at(moved.between.1),
        if sure {
            ""
        } else {
            ", or that one the other way"
        }
    );
    let servers = [server].into_iter().chain((!sure).then_some(other));
    let mut draft = Draft::new(
        FindingKind::ClockSkew,
        Severity::Warning,
        servers,
        moved.between,
        message,
        CHECK_TIME,
    );
    draft.weight = moved.moved.abs();
    with_delivery(draft, pair)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    #[test]
    fn fires_once_for_the_clock_that_moved_against_both_neighbours() {
        let said = said(findings, |facts| step_clocks(facts, [20, -20]));
        assert_eq!(
            said,
            "warning: The clock of ldap2 stepped forward by 20 s against that of ldap1 between 00:10:00 and 00:30:00"
        );
    }

    #[test]
    fn is_silent_about_a_steady_offset() {
        assert_eq!(said(findings, |facts| set_clocks(facts, [20, 0])), "");
    }
}
