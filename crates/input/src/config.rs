//! Finds `dse.ldif`. It is read where it lies and never copied, since it holds passwords.

use std::fs::File;
use std::io::{BufReader, ErrorKind, Read};
use std::path::Path;

use dslag_dse::Config;
use dslag_names::printable;
use memchr::memmem;

use crate::found::FoundConfig;
use crate::group::Group;
use crate::place::{Place, without_packing};
use crate::search::Search;

/// The server's own copies (`dse.ldif.bak`, `.startOK`, those in backups) are out of date.
pub fn is_config(place: &Place, head: &[u8]) -> bool {
    let name = without_packing(&place.file).to_ascii_lowercase();
    let is_named = name.contains("dse") && name.ends_with(".ldif") && !name.contains("original");
    match place.explicit {
        true => is_named || memmem::find(head, b"\nnsslapd-localhost:").is_some(),
        false => is_named && !place.directory.contains("/bak/") && !name.starts_with("template"),
    }
}

impl Search<'_> {
    pub fn config(&mut self, place: &Place, text: impl Read) {
        match Config::read(BufReader::new(text)) {
            Ok(config) => {
                let reason = "a dse.ldif, not an access log. Give the server's logs with it";
                self.reject(&place.shown, reason.to_owned(), false);
                self.configs.push(FoundConfig {
                    config,
                    place: place.clone(),
                    argument: self.argument,
                });
            }
            Err(error) => self.reject(&place.shown, error.to_string(), true),
        }
    }
}

/// Gives the servers whose logs lie in `ROOT/var/log/dirsrv` the `dse.ldif` in `ROOT/etc/dirsrv`.
/// Nobody has asked for that file, so it is no fault if it is absent or closed to this user.
pub fn read_installed(
    groups: &mut [Group],
    may_read: &dyn Fn(&Path) -> bool,
    warnings: &mut Vec<String>,
) {
    for group in groups.iter_mut().filter(|group| group.config.is_none()) {
        let directory = &group.first().place.directory;
        let Some((root, instance)) = directory.rsplit_once("/var/log/dirsrv/") else {
            continue;
        };
        let path = format!("{root}/etc/dirsrv/{instance}/dse.ldif");
        if !Path::new(&path).is_file() || !may_read(Path::new(&path)) {
            continue;
        }
        let file = File::open(&path).map_err(Into::into);
        match file.and_then(|file| Config::read(BufReader::new(file))) {
            Ok(config) => group.config = Some(config),
            Err(dslag_dse::Error::Io(error)) if error.kind() == ErrorKind::PermissionDenied => {}
            Err(error) => warnings.push(printable(&format!("{path} is left out: {error}"))),
        }
    }
}
