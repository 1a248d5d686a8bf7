//! The SQL console. Each statement gets a process of its own.
//!
//! DataFusion's memory pool does not count what a function such as `repeat` allocates, and a
//! future cannot be timed out while it plans. A process can always be measured and ended.

mod wire;
mod worker;

use std::process::Stdio;
use std::time::Duration;

use serde_json::Value;
use tokio::io::AsyncWriteExt;
use tokio::process::Command;
use wire::Statement;
pub use worker::run_sql_worker;

use crate::{Data, Error};

/// Given this flag, `dslag serve` must call [`run_sql_worker`].
pub const SQL_WORKER_FLAG: &str = "sql-worker";

const DEFAULT_MEMORY: usize = 1 << 30;

pub(crate) async fn run(
    data: &Data,
    sql: String,
    memory: Option<usize>,
    time: Duration,
) -> Result<Value, Error> {
    let statement = Statement::new(data, sql, memory.unwrap_or(DEFAULT_MEMORY), time);
    // A process that is killed cannot remove what it spilled.
    let scratch = tempfile::tempdir()?;
    // This stays the running program even after an upgrade has replaced its file.
    let program = Some("/proc/self/exe".into()).filter(|path: &std::path::PathBuf| path.exists());
    let mut worker = Command::new(program.map_or_else(std::env::current_exe, Ok)?)
        .args(["serve", &format!("--{SQL_WORKER_FLAG}")])
        .env("TMPDIR", scratch.path())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .kill_on_drop(true)
        .spawn()?;
    if let Some(mut input) = worker.stdin.take() {
        input.write_all(&serde_json::to_vec(&statement)?).await?;
    }
    let output = worker.wait_with_output().await?;
    match serde_json::from_slice::<Result<Value, String>>(&output.stdout) {
        Ok(outcome) => outcome.map_err(Error::failed),
        Err(_) => Err(Error::failed(format!(
            "the query was stopped ({}), most likely for the memory that it asked for\n  Ask for less.",
            output.status
        ))),
    }
}
