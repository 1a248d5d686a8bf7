//! The process that runs one statement. It watches itself, so it ends even if the server has.

use std::io::{self, Write};
use std::time::{Duration, Instant};
use std::{fs, process, thread};

use arrow::array::RecordBatch;
use arrow::error::ArrowError;
use arrow::util::display::{ArrayFormatter, FormatOptions};
use dslag_query::model::Nanos;
use dslag_query::store::Dataset;
use dslag_query::{Resources, Session};
use serde_json::{Value, json};

use super::wire::Statement;
use crate::Error;

const MOST_ROWS: usize = 1_000;
const LONGEST_CELL: usize = 2_000;

/// What the process may hold beyond the query's limit: its plans, buffers and allocator's slack.
const OVERHEAD_BYTES: usize = 512 << 20;
const WATCH_EVERY: Duration = Duration::from_millis(20);

/// Reads a statement on stdin, and writes its rows or its error on stdout.
pub async fn run_sql_worker() -> Result<(), Error> {
    let statement: Statement = serde_json::from_reader(io::stdin().lock())?;
    let (memory, time) = (statement.memory, statement.time);
    let _watcher = thread::spawn(move || finish(Err(watch(memory, time))));
    finish(rows(&statement).await.map_err(|error| error.to_string()))
}

/// The lock is never released, so only one of the two threads answers.
fn finish(outcome: Result<Value, String>) -> ! {
    let mut out = io::stdout().lock();
    let written = write!(out, "{}", json!(outcome)).and_then(|()| out.flush());
    process::exit(written.is_err().into())
}

/// Returns when a limit has been passed, and says which.
fn watch(memory: usize, time: Duration) -> String {
    let started = Instant::now();
    loop {
        thread::sleep(WATCH_EVERY);
        if started.elapsed() > time {
            let limit = Nanos::from_seconds(time.as_secs_f64());
            return format!(
                "the query passed the console's time limit of {limit}\n  Narrow it, or use dslag query, which has none."
            );
        }
        if resident_bytes().is_some_and(|bytes| bytes.saturating_sub(OVERHEAD_BYTES) > memory) {
            return format!(
                "the query passed the console's memory limit of {} MiB\n  Narrow it, or use dslag query.",
                memory >> 20
            );
        }
    }
}

fn resident_bytes() -> Option<usize> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("RssAnon:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<usize>().ok()? << 10)
}

async fn rows(statement: &Statement) -> Result<Value, Error> {
    let dataset = Dataset::open(&statement.location.parse()?)?;
    let snapshot = dataset.snapshot(Some(statement.snapshot))?;
    let resources = Resources {
        memory_limit: Some(statement.memory),
        ..Resources::default()
    };
    let session = Session::open(&dataset, &snapshot, statement.options(), resources).await?;
    let mut stream = session.sql(&statement.sql).await?;
    let schema = stream.schema();
    let mut rows = Vec::new();
    while rows.len() <= MOST_ROWS
        && let Some(batch) = stream.next().await?
    {
        let wanted = batch.num_rows().min(MOST_ROWS + 1 - rows.len());
        rows.extend(cells(&batch.slice(0, wanted)).map_err(Error::failed)?);
    }
    let columns = schema
        .fields()
        .iter()
        .map(|field| json!({ "name": field.name(), "numeric": field.data_type().is_numeric() }));
    Ok(json!({
        "columns": columns.collect::<Vec<_>>(),
        "truncated": rows.len() > MOST_ROWS,
        "rows": rows[..rows.len().min(MOST_ROWS)],
    }))
}

fn cells(batch: &RecordBatch) -> Result<Vec<Vec<Option<String>>>, ArrowError> {
    let mut rows = vec![Vec::new(); batch.num_rows()];
    for column in batch.columns() {
        let formatter = ArrayFormatter::try_new(column, &FormatOptions::new())?;
        let nulls = column.logical_nulls();
        for (index, row) in rows.iter_mut().enumerate() {
            let mut text = formatter.value(index).try_to_string()?;
            if let Some((cut, _)) = text.char_indices().nth(LONGEST_CELL) {
                text = format!("{}…", &text[..cut]);
            }
            row.push(
                Some(text).filter(|_| !nulls.as_ref().is_some_and(|nulls| nulls.is_null(index))),
            );
        }
    }
    Ok(rows)
}
