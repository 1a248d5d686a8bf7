//! The process in which the shell's statements run, until one is cancelled.
//!
//! A join or a window can compute for minutes without giving way, and only ending its process stops
//! it for certain. The worker is this program with the same arguments. It writes rows straight to
//! the terminal, and has a socket as its stdin: a line of JSON asks, and another answers.

use std::io::{self, BufRead, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::{env, thread};

use anyhow::{Context, Result, anyhow, bail};
use dslag_query::Script;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, Command};
use tokio::sync::mpsc;

use super::printer::{Format, Printer};
use super::runner::Runner;
use crate::reading::{Cluster, Last, Reading};
use crate::source::Source;
use crate::{failure, process};

/// Given this flag, `dslag query` must call [`serve`].
pub const FLAG: &str = "shell-worker";

/// The first request. The logs that the arguments name have been read into this dataset.
#[derive(Serialize, Deserialize)]
struct Open {
    location: String,
    snapshot: u64,
}

#[derive(Serialize, Deserialize)]
struct Statement {
    sql: String,
    format: Format,
    /// The shell keeps it, so that its views outlive a worker.
    script: Script,
}

#[derive(Serialize, Deserialize)]
enum Answer {
    Done(Script),
    Failed(String),
    ClosedPipe,
}

/// Dropping it ends the process.
pub struct Worker {
    child: Child,
    socket: BufReader<tokio::net::UnixStream>,
    /// A process that is killed cannot remove what it spilled.
    _scratch: TempDir,
}

impl Worker {
    pub async fn start(source: &Source) -> Result<Worker> {
        let mut worker = Worker::spawn().context("cannot start a process for the queries")?;
        let open = Open {
            location: source.dataset.location().to_string(),
            snapshot: source.snapshot.number,
        };
        worker.ask(&open).await?;
        Ok(worker)
    }

    fn spawn() -> io::Result<Worker> {
        let (ours, its) = UnixStream::pair()?;
        ours.set_nonblocking(true)?;
        let scratch = tempfile::tempdir()?;
        // This stays the running program even after an upgrade has replaced its file.
        let program = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
        let mut arguments: Vec<_> = env::args_os().collect();
        let command = crate::flags::command_name(env::args_os()).map_or(0, |(at, _)| at);
        arguments.insert(command + 1, format!("--{FLAG}").into());
        let child = Command::new(program.map_or_else(env::current_exe, Ok)?)
            .args(&arguments[1..])
            .env("TMPDIR", scratch.path())
            .stdin(OwnedFd::from(its))
            .kill_on_drop(true)
            .spawn()?;
        Ok(Worker {
            child,
            socket: BufReader::new(tokio::net::UnixStream::from_std(ours)?),
            _scratch: scratch,
        })
    }

    pub async fn run(&mut self, sql: String, format: Format, script: Script) -> Result<Script> {
        self.ask(&Statement {
            sql,
            format,
            script,
        })
        .await
    }

    pub fn is_alive(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    /// Returns once it is gone.
    pub async fn stop(mut self) {
        let _ = self.child.kill().await;
    }

    async fn ask(&mut self, request: &impl Serialize) -> Result<Script> {
        let (request, mut answer) = (serde_json::to_string(request)? + "\n", String::new());
        if self.socket.write_all(request.as_bytes()).await.is_ok() {
            let _ = self.socket.read_line(&mut answer).await;
        }
        match serde_json::from_str(&answer) {
            Ok(Answer::Done(script)) => Ok(script),
            Ok(Answer::Failed(message)) => Err(anyhow!(message)),
            Ok(Answer::ClosedPipe) => Err(io::Error::from(io::ErrorKind::BrokenPipe).into()),
            Err(_) => bail!(
                "the query was stopped ({}), most likely for the memory that it asked for\nAsk for less, or give --memory-limit.",
                self.child.wait().await?
            ),
        }
    }
}

/// Answers the shell until that is gone.
pub async fn serve(reading: &Reading, last: Last, cluster: Cluster) -> Result<()> {
    process::ignore_ctrl_c();
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let answer = |outcome: Result<Script>| {
        let answer = match outcome {
            Ok(script) => Answer::Done(script),
            Err(error) if failure::is_closed_pipe(&error) => Answer::ClosedPipe,
            Err(error) => Answer::Failed(failure::message(&error)),
        };
        anyhow::Ok(writeln!(&socket, "{}", serde_json::to_string(&answer)?)?)
    };
    let (sender, mut requests) = mpsc::unbounded_channel();
    process::start_thread(thread::Builder::new(), move || {
        let mut lines = io::stdin().lock().lines().map_while(Result::ok);
        let _ = lines.try_for_each(|line| sender.send(line));
        // Also in the middle of a query, which nobody awaits any more.
        std::process::exit(0)
    })?;

    let Open { location, snapshot } =
        serde_json::from_str(&requests.recv().await.unwrap_or_default())?;
    let opening = async {
        let source = reading.reopen(&location, snapshot, cluster)?;
        Runner::open(source, reading.options()?, last.last).await
    };
    let mut runner = match opening.await {
        Ok(runner) => runner,
        Err(error) => return answer(Err(error)),
    };
    answer(Ok(Script::default()))?;
    while let Some(request) = requests.recv().await {
        let Statement {
            sql,
            format,
            mut script,
        } = serde_json::from_str(&request)?;
        let printer = Printer::new(format, None)?;
        let printed = runner.run(&printer, &mut script, &sql).await;
        answer(printed.and_then(|()| runner.vouch()).map(|()| script))?;
    }
    Ok(())
}
