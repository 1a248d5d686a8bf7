//! SQL statements, and the dot commands that may stand between them.

use anyhow::{Result, bail};
use clap::ValueEnum;

use super::printer::{Format, Printer};
use crate::failure::Usage;

const HELP: &str = "\
.tables            List the tables
.describe [TABLE]  Explain the columns of a table, or of all
.format FORMAT     Write rows as table, csv or json
.quit              Leave, as Ctrl-D does

End SQL with a semicolon. CREATE VIEW keeps a query until you leave.
Tab completes names, Ctrl-R searches the history, Ctrl-C cancels.";

#[derive(Debug, PartialEq)]
pub enum Step {
    Sql(String),
    Tables,
    Describe(Option<String>),
    Format(Format),
    Help,
    Quit,
}

/// Tells a script from a path or a DN.
pub fn looks_like_one(text: &str) -> bool {
    const OPENINGS: [&str; 12] = [
        "select", "with", "values", "explain", "show", "describe", "from", "create", "insert",
        "delete", "drop", "copy",
    ];
    let text = text.trim_start();
    let (word, rest) = text.split_at(
        text.find(|c: char| !c.is_ascii_alphabetic())
            .unwrap_or(text.len()),
    );
    let opens = OPENINGS
        .iter()
        .any(|opening| opening.eq_ignore_ascii_case(word))
        && rest.starts_with([' ', '\t', '\r', '\n', '(', '*']);
    let is_prose = text.contains(char::is_whitespace) && !text.contains(['/', '=']);
    opens || is_prose || text.starts_with('(') || text.starts_with("/*") || is_command(text)
}

/// Whether a line is a command, given that no statement is under way.
pub fn is_command(line: &str) -> bool {
    let line = line.trim().trim_end_matches(';');
    let marked = line
        .strip_prefix(['.', '\\'])
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic() || c == '?'));
    marked || ["help", "quit", "exit"].contains(&line)
}

pub fn steps(script: &str) -> Result<Vec<Step>> {
    let (mut steps, mut sql) = (Vec::new(), String::new());
    let statements =
        |sql: &str| dslag_query::statements(sql).map(|all| all.into_iter().map(Step::Sql));
    for line in script.split_inclusive('\n') {
        let between_statements =
            || dslag_query::is_complete(&sql) || statements(&sql).is_ok_and(|all| all.len() == 0);
        if is_command(line) && between_statements() {
            steps.extend(statements(&std::mem::take(&mut sql))?);
            steps.push(command(line.trim().trim_end_matches(';'))?);
        } else {
            sql.push_str(line);
        }
    }
    steps.extend(statements(&sql)?);
    Ok(steps)
}

/// Takes the spellings of sqlite and psql too.
fn command(line: &str) -> Result<Step, Usage> {
    let words: Vec<&str> = line
        .trim_start_matches(['.', '\\'])
        .split_whitespace()
        .collect();
    Ok(match words[..] {
        ["tables" | "d" | "dt"] => Step::Tables,
        ["describe" | "schema"] => Step::Describe(None),
        ["describe" | "schema" | "d" | "d+", table] => Step::Describe(Some(table.to_lowercase())),
        ["format" | "mode", name] => match Format::from_str(name, true) {
            Ok(format) if format != Format::Parquet => Step::Format(format),
            _ => {
                return Err(Usage(format!(
                    "{line} names no text format\nChoose table, csv or json."
                )));
            }
        },
        ["help" | "h" | "?"] => Step::Help,
        ["quit" | "exit" | "q"] => Step::Quit,
        _ => return Err(Usage(format!("{line} is not a command\nTry .help."))),
    })
}

impl Step {
    /// `query` runs a statement and writes its rows.
    pub async fn run(
        self,
        printer: &mut Printer,
        query: impl AsyncFnOnce(&Printer, String) -> Result<()>,
    ) -> Result<()> {
        match self {
            Step::Sql(sql) => query(printer, sql).await,
            Step::Tables => printer.line(&printer.screen().tables(&dslag_query::tables())),
            Step::Describe(name) => {
                let mut tables = dslag_query::tables();
                tables.retain(|table| name.as_ref().is_none_or(|name| *name == table.name));
                if let (Some(name), []) = (name, &tables[..]) {
                    bail!("there is no table {name}\n.tables lists them.");
                }
                printer.line(
                    &tables
                        .iter()
                        .map(|table| printer.screen().describe(table))
                        .collect::<Vec<_>>()
                        .join("\n\n"),
                )
            }
            Step::Format(format) => {
                printer.format = format;
                Ok(())
            }
            Step::Help => printer.line(HELP),
            Step::Quit => Ok(()),
        }
    }
}
