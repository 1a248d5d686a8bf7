//! What is stored of a server's `dse.ldif`.

use std::io::{self, Read, Seek, SeekFrom};

use dslag_parse::errors::zone_of;
use dslag_parse::input::{Log, ServerLogs};

use crate::state::State;
use dslag_dataset::Dse;

const SAMPLE: u64 = 16 << 10;

/// `newest` is the access log whose stamps tell the server's zone.
pub(crate) fn of(logs: &ServerLogs, newest: Option<&Log>, state: &State) -> Option<Dse> {
    let spans = state.summary.spans.iter();
    Some(Dse::new(
        logs.config.clone()?,
        spans.map(|span| span.last_time).max().unwrap_or_default(),
        newest.and_then(|log| zone_of(&sample(log).ok()?)),
    ))
}

/// Its end, unless it must be unpacked for that. Summer time can begin within a file.
fn sample(log: &Log) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match log.plain()? {
        Some((mut file, start)) => {
            file.seek(SeekFrom::Start(
                log.size().saturating_sub(SAMPLE).max(start),
            ))?;
            file.take(SAMPLE).read_to_end(&mut bytes)?
        }
        None => log.open()?.take(SAMPLE).read_to_end(&mut bytes)?,
    };
    Ok(bytes)
}
