//! Finds a server's state. It is read where it lies and never copied, since a wider search can have put passwords in it.

use std::io::{self, BufReader, Read};

use dslag_dse::state::{Reported, State};

use crate::Error;
use crate::candidate::Candidate;
use crate::log::Layers;
use crate::place::printable;
use crate::search::{Found, Search};
use crate::sniff::Head;

pub struct FoundState {
    pub state: State,
    /// Where it lies and whom it names. Its log is empty.
    pub found: Found,
}

impl Search<'_> {
    pub fn state(&mut self, file: &Candidate, text: impl Read) -> Result<(), Error> {
        let state = match State::read(BufReader::new(text)) {
            Ok(state) => state,
            Err(error) => {
                self.reject(&file.place.shown, error.to_string(), true);
                return Ok(());
            }
        };
        let head = Head {
            host: state.host.clone(),
            port: state.ports.first().copied(),
            instance: state.instance.clone(),
            ..Head::default()
        };
        let empty = self.copy(&file.place, io::empty())?;
        let found = self.log_of(file, empty, Layers::default(), head);
        let reason = "a server's state, not an access log".to_owned();
        self.reject(&file.place.shown, reason, false);
        self.states.push(FoundState { state, found });
        Ok(())
    }
}

impl FoundState {
    /// `latest` is the latest time in any state that was found.
    pub fn reported(&self, latest: i64) -> Reported {
        Reported {
            state: self.state.clone(),
            file: printable(&self.found.place.shown),
            taken: self.state.taken.unwrap_or(latest),
        }
    }
}
