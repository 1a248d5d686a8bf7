//! What to do: advice, commands that run as they are printed, and whether to initialise.

pub(crate) mod commands;
mod of_causes;

use dslag_model::{Command, Initialisation};
pub(crate) use of_causes::of_clue;

use crate::case::Case;
use crate::facts::{Shortfall, Topology};
use crate::losses::feeder;
use crate::wiring::Link;

/// The other way out, where replication will not send a few changes again.
pub(crate) const REPAIR: &str =
    "; or repair the entries that ds-replcheck finds, and say so with dslag dataset acknowledge";

#[derive(Clone, Default)]
pub(crate) struct Cure {
    pub advice: String,
    /// Each is a server and the words of a command.
    pub steps: Vec<Step>,
    pub init: Option<Init>,
}

pub(crate) type Step = (usize, Vec<String>);

#[derive(Clone, Copy)]
pub(crate) enum Init {
    Needless,
    Of {
        server: Option<usize>,
        from: Option<usize>,
    },
}

impl Cure {
    pub fn advice(advice: impl ToString) -> Cure {
        Cure {
            advice: advice.to_string(),
            ..Cure::default()
        }
    }

    /// After which the changes come by themselves.
    pub fn mending(advice: impl std::fmt::Display) -> Cure {
        Cure {
            init: Some(Init::Needless),
            ..Cure::advice(format!("{advice} No initialisation is needed."))
        }
    }

    /// Of a link's receiver, from its sender. `more` follows the first sentence.
    /// It destroys data, so it is not advised for a server of which nothing is known.
    pub fn initialising(case: &Case, link: &Link, more: &str) -> Cure {
        let (sender, receiver) = case.ends(link);
        if link.receiver.is_none() {
            return Cure::advice(format!(
                "One side needs an initialisation, and the logs of {sender} alone do not show whose data is right. Give dslag those of {receiver} too."
            ))
            .with(commands::look_up(case, link));
        }
        let from = if link.sender.is_some() {
            &sender
        } else {
            "a supplier"
        };
        let mut advice = format!("Initialise {receiver} from {from}{more}.");
        let is_supplier = (case.topology.replicas.iter())
            .any(|replica| replica.origin_id.is_some() && replica.origin_id == link.receiver);
        if is_supplier {
            advice += &format!(" That discards what only {receiver} has, so export it first.");
        }
        Cure {
            advice,
            steps: Vec::from_iter(
                commands::initialise(case, link).or_else(|| commands::look_up(case, link)),
            ),
            init: Some(Init::Of {
                server: link.receiver,
                from: link.sender,
            }),
        }
    }

    /// For changes that a server may or may not have: the commands that tell.
    pub fn settling(case: &Case, row: &Shortfall, advice: &str) -> Cure {
        let sender = feeder(case, row).or(case.topology.replicas[row.replica_no].origin_id);
        let link = Link::new(sender, row.server_id, Some(case.facts.suffix_of(row)));
        let read = |server| commands::read_entry(case, server, row.entry.as_ref()?);
        let cure = Cure::advice(advice).with(read(link.receiver));
        cure.with(read(sender)).with(commands::compare(case, &link))
    }

    /// An initialisation destroys data, so it is never advised on a part of the evidence.
    pub fn withhold_initialisation(&mut self) {
        if matches!(self.init, Some(Init::Of { .. })) {
            *self = Cure::advice(
                "Compare the servers' data with ds-replcheck. With a part of its analysis failed, dslag cannot tell which is right.",
            );
        }
    }

    /// A step that cannot be spelled out is left out.
    pub fn with(mut self, step: Option<Step>) -> Cure {
        self.steps.extend(step);
        self
    }

    pub fn commands(&self, topology: &Topology) -> Vec<Command> {
        // Quoting keeps a shell from running a control character, but not a terminal from acting on it.
        let is_plain = |(_, words): &&Step| !words.concat().contains(char::is_control);
        let shown = (self.steps.iter().filter(is_plain))
            .filter(|_| !topology.hides_places && !topology.hides_entries);
        let command = |(server, words): &Step| Command {
            server: topology.names[*server].clone(),
            command: shell_words::join(words),
        };
        shown.map(command).collect()
    }

    pub fn initialisation(&self, names: &[String]) -> Option<Initialisation> {
        let name = |id: Option<usize>| id.map(|id| names[id].clone());
        Some(match self.init? {
            Init::Needless => Initialisation {
                needed: false,
                server: None,
                from: None,
            },
            Init::Of { server, from } => Initialisation {
                needed: true,
                server: name(server),
                from: name(from),
            },
        })
    }
}
