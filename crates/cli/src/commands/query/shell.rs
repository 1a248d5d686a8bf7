//! The interactive shell.

use std::collections::BTreeSet;
use std::env;
use std::fs::DirBuilder;
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;

use anyhow::{Context, Result};
use dslag_query::Script;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config};

use super::printer::Printer;
use super::script::{self, Step};
use super::worker::Worker;
use crate::source::Source;
use crate::{console, failure, process, progress};

type Editor = rustyline::Editor<Names, FileHistory>;

pub async fn run(source: &Source, mut printer: Printer) -> Result<()> {
    let mut worker = Some(Worker::start(source).await?);
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .max_history_size(1_000)?;
    let mut editor = Editor::with_config(config.build()).context("cannot use the terminal")?;
    editor.set_helper(Some(Names::new()));
    let mut script = Script::from_start();
    // The shell is of use without its history, as in a read-only home.
    let history = history_file();
    if let Some(history) = &history {
        let _ = editor.load_history(history);
    }
    console::note("End SQL with a semicolon. .tables lists the tables, and .help the commands.");

    while let Some(input) = read(&mut editor)? {
        editor.add_history_entry(&input)?;
        if let Some(history) = &history {
            let _ = editor.append_history(history);
        }
        let work = goes_on(&input, source, &mut worker, &mut script, &mut printer);
        match process::unless_ctrl_c(work).await {
            Some(Ok(true)) => {}
            Some(Ok(false)) => break,
            Some(Err(error)) if failure::is_closed_pipe(&error) => break,
            Some(Err(error)) => console::error(&failure::message(&error)),
            None => {
                if let Some(worker) = worker.take() {
                    worker.stop().await;
                }
                progress::erase_line();
                console::note("cancelled");
            }
        }
    }
    Ok(())
}

async fn goes_on(
    input: &str,
    source: &Source,
    worker: &mut Option<Worker>,
    script: &mut Script,
    printer: &mut Printer,
) -> Result<bool> {
    for step in script::steps(input)? {
        if step == Step::Quit {
            return Ok(false);
        }
        let query = async |printer: &Printer, sql| {
            worker.take_if(|worker| !worker.is_alive());
            let worker = match &mut *worker {
                Some(worker) => worker,
                none => none.insert(Worker::start(source).await?),
            };
            *script = worker.run(sql, printer.format, script.clone()).await?;
            Ok(())
        };
        step.run(printer, query).await?;
    }
    Ok(true)
}

/// One command, or lines up to the end of a statement. Absent after Ctrl-D.
fn read(editor: &mut Editor) -> Result<Option<String>> {
    let mut input = String::new();
    loop {
        let line = match editor.readline(if input.is_empty() {
            "dslag> "
        } else {
            "  ...> "
        }) {
            Ok(line) if input.is_empty() && line.trim().is_empty() => continue,
            Ok(line) if input.is_empty() && script::is_command(&line) => return Ok(Some(line)),
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => {
                input.clear();
                continue;
            }
            Err(ReadlineError::Eof) => return Ok(None),
            Err(error) => return Err(error).context("cannot read from the terminal"),
        };
        input += &line;
        if dslag_query::is_complete(&input) {
            return Ok(Some(input));
        }
        input.push('\n');
    }
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME")
        .map(PathBuf::from)
        .filter(|path| path.is_absolute());
    let directory = state
        .or_else(|| Some(env::home_dir()?.join(".local/state")))?
        .join("dslag");
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(&directory)
        .ok()?;
    Some(directory.join("history"))
}

/// Completes the names of tables, columns and commands.
struct Names(BTreeSet<String>);

impl Names {
    fn new() -> Names {
        let mut names =
            BTreeSet::from([".tables", ".describe", ".format", ".help", ".quit"].map(String::from));
        for table in dslag_query::tables() {
            names.insert(table.name.to_string());
            names.extend(table.columns.iter().map(|column| column.name.to_string()));
        }
        Names(names)
    }
}

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let before = line[..cursor].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
        let start = if before == "." { 0 } else { before.len() };
        let typed = line[start..cursor].to_lowercase();
        Ok((
            start,
            self.0
                .iter()
                .filter(|name| name.starts_with(&typed))
                .cloned()
                .collect(),
        ))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}
