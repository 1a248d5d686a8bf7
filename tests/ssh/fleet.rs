//! Servers whose logs grow, rotate and are packed while they are read.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::daemon::url;
use crate::support::Capture;

fn unpacked(path: &Path) -> Vec<u8> {
    Command::new("gzip")
        .arg("-dc")
        .arg(path)
        .output()
        .unwrap()
        .stdout
}

/// Some servers of the case `causes`, each on a file system of its own, with logs that grow.
pub struct Fleet {
    pub root: PathBuf,
    /// The access log and the errors log of each.
    pub texts: Vec<(&'static str, [Vec<u8>; 2])>,
    written: f64,
}

impl Fleet {
    pub fn new(root: &Path) -> Fleet {
        let case = Capture::named("cascade")
            .directory
            .join("../../tests/cases/causes");
        let server = |name| {
            let instance = format!("slapd-{name}");
            for directory in ["etc/dirsrv", "var/log/dirsrv"] {
                fs::create_dir_all(root.join(name).join(directory).join(&instance)).unwrap();
            }
            let mut dse = unpacked(&case.join("etc").join(&instance).join("dse.ldif.gz"));
            let secrets = "nsDS5ReplicaCredentials: {AES}top\n secret\nnsDS5ReplicaHost:";
            dse = String::from_utf8(dse)
                .unwrap()
                .replace("nsDS5ReplicaHost:", secrets)
                .into();
            fs::write(
                root.join(name)
                    .join("etc/dirsrv")
                    .join(&instance)
                    .join("dse.ldif"),
                dse,
            )
            .unwrap();
            let [access, errors] =
                ["access.gz", "errors.gz"].map(|file| unpacked(&case.join(&instance).join(file)));
            // So many messages make the errors log long enough to be copied with a hole.
            let first = errors
                .split_inclusive(|byte| *byte == b'\n')
                .find(|line| line.starts_with(b"["))
                .unwrap();
            let at = errors
                .windows(first.len())
                .position(|line| line == first)
                .unwrap();
            (
                name,
                [
                    access,
                    [&errors[..at], &first.repeat(3_000), &errors[at..]].concat(),
                ],
            )
        };
        Fleet {
            root: root.to_owned(),
            texts: ["ldap1", "ldap2", "cons2"].map(server).into(),
            written: 0.0,
        }
    }

    pub fn logs(&self, name: &str) -> PathBuf {
        self.root
            .join(format!("{name}/var/log/dirsrv/slapd-{name}"))
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        let paths = self
            .texts
            .iter()
            .map(|(name, _)| self.root.join(name).join("var/log/dirsrv"));
        paths.collect()
    }

    pub fn urls(&self) -> Vec<String> {
        (self.texts.iter().zip(self.paths()))
            .map(|((name, _), path)| url(name, &path))
            .collect()
    }

    /// To this share of the logs, which ends in the middle of a line.
    pub fn grow(&mut self, share: f64) {
        for (name, texts) in &self.texts {
            for (file, text) in ["access", "errors"].into_iter().zip(texts) {
                let [from, to] =
                    [self.written, share].map(|share| (text.len() as f64 * share) as usize);
                let mut log = fs::File::options()
                    .create(true)
                    .append(true)
                    .open(self.logs(name).join(file))
                    .unwrap();
                log.write_all(&text[from..to]).unwrap();
            }
        }
        self.written = share;
    }

    /// As the server does: between two lines, and the new file gets a header.
    pub fn rotate(&self, stamp: &str) {
        for (name, [text, _]) in &self.texts {
            let live = self.logs(name).join("access");
            let old = fs::read(&live).unwrap();
            let end = old.iter().rposition(|byte| *byte == b'\n').unwrap() + 1;
            let header = text.iter().position(|byte| *byte == b'[').unwrap();
            fs::write(live.with_extension(stamp), &old[..end]).unwrap();
            fs::write(live, [&text[..header], &old[end..]].concat()).unwrap();
        }
    }

    pub fn pack(&self, stamp: &str) {
        let rotated = self
            .texts
            .iter()
            .map(|(name, _)| self.logs(name).join("access").with_extension(stamp));
        assert!(
            Command::new("gzip")
                .args(rotated)
                .status()
                .unwrap()
                .success()
        );
    }
}
