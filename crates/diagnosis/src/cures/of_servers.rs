//! The cure for a server that is down, cut off or stuck.

use crate::case::Case;
use crate::clue::{Clue, Detail};
use crate::commands::{control, stack_trace};
use crate::cure::Cure;

pub(super) fn cure(case: &Case, clue: &Clue) -> Cure {
    let name = case.names(clue.server.as_slice());
    let retire = "If it is gone for good, say so with dslag dataset retire.";
    match (clue.detail, clue.stands) {
        (Detail::Stopped, false) => Cure::mending(format!(
            "It is over. If it was not planned, the system's journal on {name} tells who or what stopped it."
        )),
        (_, false) => Cure::mending(format!(
            "It is over. The errors log and the system's journal on {name} may tell what happened."
        )),
        (Detail::Frozen, _) => unstick(case, clue.server, "its threads wait"),
        (Detail::Stopped, _) => Cure::mending(format!("Start {name}. {retire}")).with(control(
            case,
            clue.server,
            "start",
        )),
        _ => Cure::mending(format!(
            "See whether {name} runs and can be reached, and start it if not. {retire}"
        ))
        .with(control(case, clue.server, "status")),
    }
}

pub(super) fn unstick(case: &Case, server: Option<usize>, what: &str) -> Cure {
    let name = case.names(server.as_slice());
    Cure::mending(format!(
        "Take a stack trace of {name} to see what {what} for, and restart it."
    ))
    .with(stack_trace(case, server))
    .with(control(case, server, "restart"))
}
