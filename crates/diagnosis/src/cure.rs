//! What to do: advice, commands that run as they are printed, and whether to initialise.

use dslag_model::{Command, Initialisation};

use crate::facts::Topology;
use crate::words::{distinct, listed};

#[derive(Clone, Default)]
pub(crate) struct Cure {
    pub advice: String,
    pub steps: Vec<Step>,
    /// Lists the changes that only one side holds.
    pub query: Option<String>,
    pub init: Option<Init>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Step {
    pub server: usize,
    /// Quoted for a shell.
    pub command: String,
    /// An old server lacks its tool.
    pub needs_version: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Init {
    Needless,
    /// One of two servers needs it, and the choice is the administrator's.
    OfEither,
    Of {
        server: usize,
        from: usize,
        suffix: Option<usize>,
        discards: u64,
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

    /// A step that cannot be spelled out is left out, and so is one that it has already.
    pub fn with(mut self, steps: impl IntoIterator<Item = Step>) -> Cure {
        for step in steps {
            if !self.steps.contains(&step) {
                self.steps.push(step);
            }
        }
        self
    }

    /// The steps end before one that cannot be shown, since those after it may rest on it.
    fn shown(&self, topology: &Topology) -> impl Iterator<Item = &Step> {
        let is_hidden = topology.hides_places || topology.hides_entries;
        (self.steps.iter()).take_while(move |step| !is_hidden && is_plain(&step.command))
    }

    pub fn commands(&self, topology: &Topology) -> Vec<Command> {
        let command = |step: &Step| Command {
            server: topology.names[step.server].clone(),
            command: step.command.clone(),
        };
        self.shown(topology).map(command).collect()
    }

    pub fn query(&self, topology: &Topology) -> Option<String> {
        let is_hidden = topology.hides_places || topology.hides_entries;
        self.query.clone().filter(|sql| !is_hidden && is_plain(sql))
    }

    pub fn next_step(&self, topology: &Topology) -> String {
        let unknown = (self.shown(topology))
            .filter(|step| step.needs_version && topology.hosts[step.server].version.is_none());
        let servers = distinct(unknown.map(|step| step.server));
        let names = Vec::from_iter(servers.iter().map(|id| &*topology.names[*id]));
        match names.is_empty() {
            true => self.advice.clone(),
            false => format!(
                "{} No log tells the version of {}, so the commands are those of 2.0 and later.",
                self.advice,
                listed(&names, 3)
            ),
        }
    }

    pub fn initialisation(&self, names: &[String]) -> Option<Initialisation> {
        let unnamed = |needed| Initialisation {
            needed,
            server: None,
            from: None,
            discards: None,
        };
        Some(match self.init? {
            Init::Needless => unnamed(false),
            Init::OfEither => unnamed(true),
            Init::Of {
                server,
                from,
                discards,
                ..
            } => Initialisation {
                needed: true,
                server: Some(names[server].clone()),
                from: Some(names[from].clone()),
                discards: Some(discards),
            },
        })
    }
}

/// Quoting keeps a shell from running a control character, but not a terminal from acting on it.
fn is_plain(text: &str) -> bool {
    !text.contains(char::is_control)
}
