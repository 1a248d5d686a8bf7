//! One rule to a file: its sentence, its advice, and tests that show it firing and silent.

mod apply_error;
mod backlog;
mod behind_by_ruv;
mod clock_leapt;
mod clock_moved;
mod clock_offset;
mod conflict;
mod contention;
mod csn_skew;
mod departed;
mod duplicate_replica_id;
mod estimated_stall;
mod ghost_ids;
mod glue;
mod in_doubt;
mod log_begins_late;
mod log_ends_early;
mod log_hole;
mod lost;
mod missing;
mod never_left;
mod no_changes;
mod no_log;
mod not_shown;
mod passed_over;
mod passwords;
mod present_conflicts;
mod probes_stopped;
mod results_alone;
mod slow_operation;
mod stall;
mod stuck_cleaning;
mod suspect;
mod total_init;
mod trailing_ruv;

use crate::case::Case;
use crate::draft::Draft;

pub(crate) type Rule = fn(&Case) -> Vec<Draft>;

/// Their order decides only between findings that weigh the same and begin together.
pub(crate) const ALL: &[Rule] = &[
    missing::findings,
    behind_by_ruv::findings,
    lost::findings,
    passed_over::findings,
    never_left::findings,
    apply_error::findings,
    stall::findings,
    backlog::findings,
    total_init::findings,
    slow_operation::findings,
    contention::findings,
    clock_moved::findings,
    clock_offset::findings,
    log_begins_late::findings,
    log_ends_early::findings,
    log_hole::findings,
    in_doubt::findings,
    departed::findings,
    trailing_ruv::findings,
    no_log::findings,
    no_changes::findings,
    passwords::findings,
    probes_stopped::findings,
    results_alone::findings,
    suspect::findings,
    not_shown::findings,
    clock_leapt::findings,
    estimated_stall::findings,
    conflict::findings,
    glue::findings,
    present_conflicts::findings,
    stuck_cleaning::findings,
    ghost_ids::findings,
    csn_skew::findings,
    duplicate_replica_id::findings,
];
