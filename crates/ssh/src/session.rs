//! A conversation with the shell on a host.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use dslag_dse::state;
use memchr::memmem;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::{Error, Settings, Url, printable};

/// How often a wait looks whether it is cancelled.
const GLANCE: Duration = Duration::from_millis(100);
/// What a login script may print before the shell starts.
const LONGEST_GREETING: u64 = 1 << 20;

/// Dropping it ends ssh.
pub(crate) struct Session<'a> {
    child: Child,
    /// Unlike pipes, sockets take a time limit. They are two, since ssh makes its input non-blocking,
    /// and a wrapper around it may share its output.
    stdin: UnixStream,
    stdout: UnixStream,
    stderr: File,
    /// Ends each answer. It is random, so no log can hold it.
    mark: String,
    unread: Vec<u8>,
    timeout: Duration,
    is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

fn command(url: &Url, settings: &Settings) -> Command {
    let seconds = settings.timeout.as_secs_f64().ceil().max(1.0);
    let mut ssh = Command::new("ssh");
    ssh.args(["-T", "-x", "-a", "-C"]);
    // ssh starts ProxyJump and ProxyCommand through $SHELL, and a service's user has none that runs anything.
    let shell = PathBuf::from(std::env::var_os("SHELL").unwrap_or_default());
    if shell.ends_with("nologin") || shell.ends_with("false") {
        ssh.env("SHELL", "/bin/sh");
    }
    // Several hosts are read at once, often by a timer, so nobody can answer a prompt.
    for option in [
        "BatchMode=yes",
        "ClearAllForwardings=yes",
        "RemoteCommand=none",
    ] {
        ssh.args(["-o", option]);
    }
    // These end an ssh that outlives a dslag that was killed.
    for option in ["ConnectTimeout", "ServerAliveInterval"] {
        ssh.args(["-o", &format!("{option}={seconds}")]);
    }
    if let Some(config) = &settings.config {
        ssh.arg("-F").arg(config);
    }
    ssh.args(url.user().into_iter().flat_map(|user| ["-l", user]));
    ssh.args(
        url.port()
            .iter()
            .flat_map(|port| ["-p".to_owned(), port.to_string()]),
    );
    ssh.args(["--", url.host()]);
    // The login shell can be any, so all but these plain words goes to `sh` on its stdin.
    match &settings.sudo {
        Some(user) => ssh.arg(format!("sudo -n -u {} /bin/sh -s", quoted(user))),
        None => ssh.arg("/bin/sh -s"),
    };
    ssh
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

impl<'a> Session<'a> {
    pub fn open(
        url: &Url,
        settings: &Settings,
        is_cancelled: &'a (dyn Fn() -> bool + Sync),
    ) -> Result<Session<'a>, Error> {
        let stderr = tempfile::tempfile().map_err(Error::Local)?;
        let start = || {
            let ((stdin, its_stdin), (stdout, its_stdout)) =
                (UnixStream::pair()?, UnixStream::pair()?);
            stdin.set_write_timeout(Some(settings.timeout.max(GLANCE)))?;
            stdout.set_read_timeout(Some(GLANCE))?;
            let mut random = [0; 16];
            getrandom::fill(&mut random).map_err(|cause| io::Error::other(cause.to_string()))?;
            let mut ssh = command(url, settings);
            ssh.stdin(OwnedFd::from(its_stdin))
                .stdout(OwnedFd::from(its_stdout))
                .stderr(stderr.try_clone()?);
            Ok((
                ssh.spawn()?,
                stdin,
                stdout,
                format!("{:032x}", u128::from_le_bytes(random)),
            ))
        };
        let (child, stdin, stdout, mark) = start().map_err(Error::NoSsh)?;
        let lines = include_str!("remote.sh").lines().map(str::trim_start);
        let script: Vec<&str> = lines.filter(|line| !line.starts_with('#')).collect();
        let (root, kept) = (quoted(&url.remote_path()), dslag_dse::KEPT.join(" "));
        let (filter, asked) = (state::FILTER, state::ATTRIBUTES.join(" "));
        // The host must give up on its server well before this side gives up on the host.
        let patience = (settings.timeout.as_secs() / 3).max(1);
        let greeting = format!(
            "root={root} mark={mark} kept='{kept}' filter='{filter}' asked='{asked}' patience={patience}\n{}\nover",
            script.join("\n")
        );
        let mut session = Session {
            child,
            stdin,
            stdout,
            stderr,
            mark,
            unread: Vec::new(),
            timeout: settings.timeout,
            is_cancelled,
        };
        session.ask(&greeting, LONGEST_GREETING, &mut |_| Ok(()))?;
        Ok(session)
    }

    /// Runs a line of shell, and hands on its answer, which may have up to `most` bytes. Gives their number.
    pub fn ask(
        &mut self,
        line: &str,
        most: u64,
        take: &mut dyn FnMut(&[u8]) -> io::Result<()>,
    ) -> Result<u64, Error> {
        // If ssh has ended, reading will tell why.
        let _ = self.stdin.write_all(format!("{line}\n").as_bytes());
        let mut length = 0;
        loop {
            let end = memmem::find(&self.unread, self.mark.as_bytes());
            let sure = end.unwrap_or(self.unread.len().saturating_sub(self.mark.len()));
            length += sure as u64;
            if length > most {
                return Err(Error::Garbled);
            }
            take(&self.unread[..sure]).map_err(Error::Local)?;
            self.unread
                .drain(..sure + end.map_or(0, |_| self.mark.len()));
            if end.is_some() {
                return Ok(length);
            }
            self.read_more()?;
        }
    }

    fn read_more(&mut self) -> Result<(), Error> {
        let (since, mut buffer) = (Instant::now(), [0; 64 << 10]);
        while !(self.is_cancelled)() {
            match self.stdout.read(&mut buffer) {
                Ok(read @ 1..) => {
                    self.unread.extend_from_slice(&buffer[..read]);
                    return Ok(());
                }
                Err(cause)
                    if [ErrorKind::WouldBlock, ErrorKind::Interrupted].contains(&cause.kind()) =>
                {
                    if since.elapsed() > self.timeout {
                        return Err(Error::Silent(self.timeout));
                    }
                }
                _ => return Err(self.ended()),
            }
        }
        Err(Error::Cancelled)
    }

    fn ended(&mut self) -> Error {
        // ssh closes its output before it says why.
        let since = Instant::now();
        while matches!(self.child.try_wait(), Ok(None)) && since.elapsed() < 10 * GLANCE {
            std::thread::sleep(GLANCE / 10);
        }
        Error::Ended(explained(
            self.last_words()
                .as_deref()
                .unwrap_or("the connection was closed"),
        ))
    }

    /// The last line on stderr, which comes after any banner.
    fn last_words(&mut self) -> Option<String> {
        let mut said = Vec::new();
        let length = self.stderr.stream_position().ok()?;
        self.stderr
            .seek(io::SeekFrom::Start(length.saturating_sub(1_000)))
            .ok()?;
        self.stderr.read_to_end(&mut said).ok()?;
        let said = String::from_utf8_lossy(&said);
        let line = said.lines().map(str::trim).rfind(|line| !line.is_empty())?;
        Some(printable(line.trim_end_matches('.')))
    }
}

fn explained(said: &str) -> String {
    let advice = match said {
        _ if said.contains("Host key") => "Connect once with ssh, and check its key",
        _ if said.contains("Permission denied (") => {
            "ssh must log in without asking: use a key, an agent or Kerberos"
        }
        _ if said.contains("sudo") => {
            "sudo must let this user run /bin/sh without a password or a terminal"
        }
        _ => "See whether ssh can log in there",
    };
    format!("{said}. {advice}")
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        // It has sent all that is wanted of it. If it has ended by itself, there is nothing to do.
        if matches!(self.child.try_wait(), Ok(None)) {
            kill_with_children(self.child.id() as i32);
            let _ = self.child.wait();
        }
    }
}

/// The ssh to a jump host is a child of ours, and would outlive it while it waits for that host.
fn kill_with_children(process: i32) {
    let children = std::fs::read_to_string(format!("/proc/{process}/task/{process}/children"));
    let _ = kill(Pid::from_raw(process), Signal::SIGKILL);
    let children = children.unwrap_or_default();
    (children.split_whitespace().flat_map(str::parse)).for_each(kill_with_children);
}
