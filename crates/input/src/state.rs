//! Finds a server's state. It is read where it lies and never copied, since a wider search can have put passwords in it.

use std::io::{self, BufReader, Read};

use dslag_dse::state::State;

use crate::Error;
use crate::candidate::Candidate;
use crate::found::FoundState;
use crate::log::Layers;
use crate::search::Search;
use crate::sniff::Head;

impl Search<'_> {
    pub fn state(&mut self, file: &Candidate, text: impl Read) -> Result<(), Error> {
        let state = match State::read(BufReader::new(text)) {
            Ok(state) => state,
            Err(error) => {
                self.miss(&file.place, &error.to_string());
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
