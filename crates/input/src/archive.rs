//! Searches tar and zip archives without unpacking them.
//!
//! A member's name is only ever text, and a link is looked up among the other members.

use std::cell::Cell;
use std::io::{self, BufReader, Read, Seek};

use chrono::DateTime;
use tar::EntryType;

use crate::candidate::Candidate;
use crate::decode::{OverLimit, Stream};
use crate::place::{Place, normalise};
use crate::sealed::SealedFile;
use crate::search::{Search, spool_error};
use crate::{Error, limits};

#[derive(Clone, Copy, Debug)]
pub enum Archive {
    Tar,
    Zip,
}

impl Archive {
    pub fn detect(head: &[u8]) -> Option<Archive> {
        match head {
            [b'P', b'K', 3, 4, ..] => Some(Archive::Zip),
            _ => (head.get(257..262) == Some(b"ustar") && head[..257].contains(&0))
                .then_some(Archive::Tar),
        }
    }
}

struct Link {
    name: String,
    /// From the archive's top; `None` if it leads out of the archive.
    target: Option<String>,
}

impl Link {
    fn matters(place: &Place) -> bool {
        place.named_like_a_log() || place.file == "hostname"
    }

    fn symbolic(name: String, target: &str) -> Link {
        let (resolved, escapes) = normalise(&format!("{name}/../{target}"));
        let target = (!escapes && !target.starts_with('/')).then_some(resolved);
        Link { name, target }
    }
}

/// What is done with each member.
type Take<'a> = fn(&mut Search<'a>, Candidate, Stream<'_>) -> Result<(), Error>;

impl<'a> Search<'a> {
    pub fn archive(
        &mut self,
        kind: Archive,
        archive: &Candidate,
        bytes: Stream<'_>,
        take: Take<'a>,
    ) -> Result<(), Error> {
        let mut links = Vec::new();
        let damage = match kind {
            Archive::Tar => self.tar(archive, bytes, take, &mut links)?,
            Archive::Zip => self.zip(archive, bytes, take, &mut links)?,
        };
        // The tar crate keeps only the text of an error, so the meter is asked again.
        if let Some(damage) = archive.meter.check().err().or(damage) {
            self.damaged(&archive.place, &damage)?;
        }
        for link in links {
            self.follow(&archive.place, &link);
        }
        Ok(())
    }

    /// Returns the damage that ended the archive early.
    fn tar(
        &mut self,
        archive: &Candidate,
        bytes: Stream<'_>,
        take: Take<'a>,
        links: &mut Vec<Link>,
    ) -> Result<Option<io::Error>, Error> {
        let allowance = Cell::new(limits::MEMBER_HEADER);
        let mut tar = tar::Archive::new(Rationed {
            bytes: BufReader::with_capacity(64 << 10, bytes),
            allowance: &allowance,
        });
        let entries = match tar.entries() {
            Ok(entries) => entries,
            Err(error) => return Ok(Some(error)),
        };
        for entry in entries {
            let mut entry = match entry {
                Ok(entry) => entry,
                Err(error) => return Ok(Some(error)),
            };
            allowance.set(u64::MAX);
            let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            let target =
                String::from_utf8_lossy(&entry.link_name_bytes().unwrap_or_default()).into_owned();
            let kind = entry.header().entry_type();
            let mut member = archive.member(&name);
            let seconds = entry.header().mtime().ok().filter(|&seconds| seconds > 0);
            let written =
                seconds.and_then(|seconds| DateTime::from_timestamp(seconds.try_into().ok()?, 0));
            member.written = written.unwrap_or(member.written);
            match kind {
                EntryType::Symlink | EntryType::Link if !Link::matters(&member.place) => {}
                EntryType::Symlink => links.push(Link::symbolic(name, &target)),
                EntryType::Link => links.push(Link {
                    name,
                    target: Some(target),
                }),
                EntryType::Regular | EntryType::Continuous => {
                    take(self, member, Box::new(&mut entry))?
                }
                EntryType::GNUSparse => {
                    take(self, member, Box::new(archive.meter.unpacked(&mut entry)))?
                }
                _ => {}
            }
            // A sparse member is left for the tar crate to skip, which does not expand its holes.
            let unread = match kind {
                EntryType::GNUSparse => entry.header().entry_size(),
                _ => io::copy(&mut entry, &mut io::sink()).map(|_| 0),
            };
            match unread {
                Ok(unread) => allowance.set(limits::MEMBER_HEADER.saturating_add(unread)),
                Err(error) => return Ok(Some(error)),
            }
        }
        // The checksum of a compressed archive follows its last member.
        allowance.set(u64::MAX);
        Ok(io::copy(&mut tar.into_inner(), &mut io::sink()).err())
    }

    fn zip(
        &mut self,
        archive: &Candidate,
        bytes: Stream<'_>,
        take: Take<'a>,
        links: &mut Vec<Link>,
    ) -> Result<Option<io::Error>, Error> {
        // Its index is at its end, so a stream has to be copied.
        let Some(stored) = &archive.stored else {
            let (copy, damage) = SealedFile::of(bytes).map_err(spool_error(&archive.place))?;
            if let Some(damage) = damage {
                self.damaged(&archive.place, &damage)?;
            }
            return self.members_of_zip(archive, BufReader::new(copy), take, links);
        };
        archive.meter.add_stored(stored.size());
        match stored.open() {
            Ok(file) => self.members_of_zip(archive, BufReader::new(file), take, links),
            Err(error) => Ok(Some(error)),
        }
    }

    fn members_of_zip(
        &mut self,
        archive: &Candidate,
        mut file: impl Read + Seek,
        take: Take<'a>,
        links: &mut Vec<Link>,
    ) -> Result<Option<io::Error>, Error> {
        let mut zip = match zip::ZipArchive::new(&mut file) {
            Ok(zip) => zip,
            Err(error) => {
                self.salvage_zip(archive, &mut file, take)?;
                return Ok(Some(io::Error::other(error)));
            }
        };
        for index in 0..zip.len() {
            let name = zip
                .name_for_index(index)
                .and_then(Result::ok)
                .unwrap_or_default()
                .into_owned();
            let member = archive.member(&name);
            match zip.by_index(index) {
                Ok(entry) if entry.is_dir() => {}
                Ok(entry) if entry.is_symlink() && !Link::matters(&member.place) => {}
                Ok(entry) if entry.is_symlink() => {
                    let target = io::read_to_string(entry.take(4096)).unwrap_or_default();
                    links.push(Link::symbolic(name, &target));
                }
                Ok(entry) => take(self, member, Box::new(archive.meter.unpacked(entry)))?,
                Err(error) => {
                    let reason = format!("cannot be unpacked ({error}). Unpack it with unzip");
                    self.reject(&member.place.shown, reason, self.expects_log(&member.place));
                }
            }
        }
        Ok(None)
    }

    /// A zip file that was cut short has lost its index, but each member has a header of its own.
    fn salvage_zip(
        &mut self,
        archive: &Candidate,
        file: &mut (impl Read + Seek),
        take: Take<'a>,
    ) -> Result<(), Error> {
        if file.rewind().is_err() {
            return Ok(());
        }
        while let Ok(Some(entry)) = zip::read::read_zipfile_from_stream(file) {
            let member = archive.member(&String::from_utf8_lossy(entry.name_raw()));
            take(self, member, Box::new(archive.meter.unpacked(entry)))?;
        }
        Ok(())
    }

    /// Gives the member that a link leads to the link's place.
    fn follow(&mut self, archive: &Place, link: &Link) {
        let place = archive.member(&link.name);
        let Some(target) = link.target.as_ref().map(|target| archive.member(target)) else {
            let reason = "a link that leads out of the archive. Pack the file itself".to_owned();
            return self.reject(&place.shown, reason, self.expects_log(&place));
        };
        if place.file == "hostname" {
            if let Some(name) = self.host_names.get(&target.directory).cloned() {
                self.host_names.insert(place.directory, name);
            }
            return;
        }
        let mut is_log = false;
        for found in self
            .found
            .iter_mut()
            .filter(|found| found.place.shown == target.shown)
        {
            is_log = true;
            if !found.place.in_instance_directory() {
                found.place.directory.clone_from(&place.directory);
                found.place.file.clone_from(&place.file);
            }
        }
        if !is_log {
            let reason = "a link to something that is no access log in this archive".to_owned();
            self.reject(&place.shown, reason, place.in_instance_directory());
        }
    }
}

/// The tar crate holds a member's long name and attributes in memory, however long they are.
struct Rationed<'a, R> {
    bytes: R,
    allowance: &'a Cell<u64>,
}

impl<R: Read> Read for Rationed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.bytes.read(buffer)?;
        let left = self
            .allowance
            .get()
            .checked_sub(read as u64)
            .ok_or_else(|| {
                let limit = limits::MEMBER_HEADER >> 20;
                io::Error::other(OverLimit(format!(
                    "a member has over {limit} MiB of name and attributes, which is the limit"
                )))
            })?;
        self.allowance.set(left);
        Ok(read)
    }
}
