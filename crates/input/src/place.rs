//! Where a file lies, and what its path says about it.

/// A file's path as it is shown, and the directory that it belongs to.
#[derive(Clone, Debug, Default)]
pub struct Place {
    pub shown: String,
    /// Absolute; a member's goes through its archive. Empty for a stream.
    pub directory: String,
    pub file: String,
    /// The user gave this very file.
    pub explicit: bool,
}

impl Place {
    pub fn new(shown: String, absolute: &str, explicit: bool) -> Place {
        let (directory, file) = absolute.rsplit_once('/').unwrap_or(("", absolute));
        let (directory, file) =
            untail(directory, file).unwrap_or_else(|| (directory.to_owned(), file.to_owned()));
        Place {
            shown,
            directory,
            file,
            explicit,
        }
    }

    pub fn path(&self) -> String {
        format!("{}/{}", self.directory, self.file)
    }

    /// The place of a member of the archive that is here.
    pub fn member(&self, name: &str) -> Place {
        let name = normalise(name).0;
        let shown = format!("{}/{name}", self.shown);
        Place::new(shown, &format!("{}/{name}", self.path()), false)
    }

    /// The place of a file whose lines the one that is here quotes, as `grep -H` does.
    pub fn quoting(&self, path: &str) -> Place {
        let member = self.member(path);
        match normalise(path).0.contains('/') {
            true => member,
            false if member.label().is_empty() => self.clone(),
            false => Place {
                file: member.file,
                ..self.clone()
            },
        }
    }

    /// The name of the directory; of the archive, for a member at its top.
    pub fn directory_name(&self) -> &str {
        without_packing(self.directory.rsplit('/').next().unwrap_or_default())
    }

    pub fn in_instance_directory(&self) -> bool {
        self.directory_name().starts_with("slapd-")
    }

    /// The name promises an access log, so it is worth a warning if the file is none.
    pub fn named_like_a_log(&self) -> bool {
        let file = self.file.to_ascii_lowercase();
        file.contains("access") && !file.contains("rotationinfo") && !file.starts_with('.')
    }

    /// Web servers have access logs too, and theirs are often empty.
    pub fn may_be_a_web_servers(&self) -> bool {
        self.file.contains("access_log")
            || self.directory.contains("/var/log/") && !self.directory.contains("dirsrv")
    }

    pub fn is_packed(&self) -> bool {
        without_packing(&self.file) != self.file
    }

    pub fn named_like_an_errors_log(&self) -> bool {
        let file = self.file.to_ascii_lowercase();
        file.contains("error") && !file.contains("access") && !file.contains("rotationinfo")
    }

    /// Whether it lies in a part of a system where no directory server logs, as most of a sosreport
    /// does. `given` is the user's path above it, whose own parts say nothing.
    pub fn is_another_programs(&self, given: &str) -> bool {
        const SYSTEM: [&str; 10] = [
            "boot",
            "dev",
            "etc",
            "lib",
            "proc",
            "run",
            "sos_commands",
            "sos_strings",
            "sys",
            "usr",
        ];
        let below = self.shown.strip_prefix(given).unwrap_or(&self.shown);
        let parts: Vec<&str> = below.split('/').collect();
        let is_elsewhere = parts.iter().rev().skip(1).any(|part| SYSTEM.contains(part))
            || (parts.windows(3)).any(|parts| parts[..2] == ["var", "log"] && parts[2] != "dirsrv");
        let is_configuration = self.file.ends_with(".conf");
        !self.explicit && (is_configuration || is_elsewhere && !self.in_instance_directory())
    }

    /// Named as the server or logrotate name a file that they are done with.
    pub fn is_rotated(&self) -> bool {
        let named = (self.file.rsplit_once("access")).or(self.file.rsplit_once("errors"));
        let (_, after) = named.unwrap_or_default();
        let after = after.strip_prefix(".log").unwrap_or(after);
        let is_stamp = |c: char| c.is_ascii_digit() || ".-".contains(c);
        after.starts_with(['.', '-']) && after.chars().all(is_stamp)
    }

    /// The part of the file's name that may tell its server: `ldap1` of `ldap1-access.log.2.gz`.
    pub fn label(&self) -> String {
        const NOISE: [&str; 18] = [
            "access",
            "errors",
            "error",
            "dse",
            "ldif",
            "state",
            "ruv",
            "accesslog",
            "log",
            "txt",
            "json",
            "bak",
            "backup",
            "old",
            "orig",
            "copy",
            "save",
            "tailed",
        ];
        const SEPARATORS: [char; 7] = ['.', '-', '_', ' ', '(', ')', '~'];
        let mut label = String::new();
        let mut after_access = false;
        for piece in without_packing(&self.file).split_inclusive(SEPARATORS) {
            let word = piece.trim_end_matches(SEPARATORS).to_ascii_lowercase();
            after_access |= word == "access" || word == "errors";
            let is_number = word.bytes().all(|byte| byte.is_ascii_digit());
            // Before the word "access", a short number is part of a name such as ldap-1.
            let is_rotation = is_number && (after_access || word.len() > 3 || label.ends_with('.'));
            if !NOISE.contains(&word.as_str()) && !is_rotation {
                label.push_str(piece);
            }
        }
        label.trim_matches(SEPARATORS).to_owned()
    }

    /// The top directory of the sosreport or other copied file system that holds the file.
    pub fn root(&self) -> Option<&str> {
        let (root, _) = self.directory.rsplit_once("/var/log/dirsrv")?;
        Some(root).filter(|root| !root.is_empty())
    }
}

/// A sosreport keeps the tail of `/var/log/dirsrv/slapd-X/access` as
/// `sos_strings/PLUGIN/var.log.dirsrv.slapd-X.access.tailed`.
fn untail(directory: &str, file: &str) -> Option<(String, String)> {
    let (root, _) = directory.rsplit_once("/sos_strings")?;
    let dotted = file
        .strip_prefix("var.log.dirsrv.")?
        .strip_suffix(".tailed")?;
    let dot = dotted.rfind(".access").or(dotted.rfind(".errors"))?;
    let (instance, file) = (&dotted[..dot], &dotted[dot + 1..]);
    Some((format!("{root}/var/log/dirsrv/{instance}"), file.to_owned()))
}

/// Resolves `.` and `..` in a member's name. The flag says that it tried to leave the archive.
pub fn normalise(name: &str) -> (String, bool) {
    let mut parts = Vec::new();
    let mut escapes = false;
    for part in name.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => escapes |= parts.pop().is_none(),
            part => parts.push(part),
        }
    }
    (parts.join("/"), escapes)
}

/// A name less the extensions of archives and compression.
pub fn without_packing(mut name: &str) -> &str {
    const PACKING: [&str; 11] = [
        "gz", "xz", "bz2", "zst", "zstd", "tar", "tgz", "txz", "tbz2", "tzst", "zip",
    ];
    while let Some((stem, extension)) = name.rsplit_once('.')
        && PACKING
            .iter()
            .any(|known| known.eq_ignore_ascii_case(extension))
    {
        name = stem;
    }
    name
}

/// A `dse.ldif`, or a copy of one. They have the RUVs of the server's last stop, which are no state.
pub fn is_named_like_a_config(place: &Place) -> bool {
    let name = place.file.to_ascii_lowercase();
    name.contains(".ldif")
        && (name.split(|c: char| !c.is_ascii_alphanumeric())).any(|word| word == "dse")
}
