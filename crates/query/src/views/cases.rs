//! Runs the cases in `sql/tests`, whose form `sql/README.md` explains.

use std::path::Path;
use std::sync::Arc;

use arrow::array::{RecordBatch, StringArray};
use arrow::compute::{CastOptions, cast_with_options};
use arrow::datatypes::{DataType, Field, Schema};
use arrow::util::display::{ArrayFormatter, FormatOptions};
use dslag_engine::{Scope, Timestamp, in_memory};
use dslag_store::Table;

use super::tests::on_sample;
use crate::reach::{ALWAYS, filters};
use crate::source::SUPPLIER_WRITES;
use crate::variables::{
    Beats, Blocks, Buckets, Contested, Correction, Logged, Numbering, Period, Servers, Slice,
    Specials, Thresholds, Windows,
};
use crate::{Options, Session};

/// What Rust gives the views, besides the stored tables.
const LOOKUPS: [&str; 13] = [
    "server_list",
    "suffix_list",
    "given_addresses",
    "decisions",
    "exclusions",
    "sid_owners",
    "host_owners",
    "every_route",
    "inherited_senders",
    "clock_offsets",
    "link_clocks",
    "stranded",
    "steps",
];
const UNITS: [(&str, i64); 2] = [("ms", 1_000_000), ("s", 1_000_000_000)];

/// A paragraph that gives a table's rows, or expects a view's.
#[derive(Clone)]
struct Block<'a> {
    table: &'a str,
    columns: Vec<&'a str>,
    rows: Vec<Vec<&'a str>>,
}

impl<'a> Block<'a> {
    /// `title` is the table, and any `column=value` that holds for all its rows.
    fn new(title: &'a str, lines: &[&'a str]) -> Block<'a> {
        let mut title = title.split_whitespace();
        let table = title.next().unwrap();
        let (constant, values): (Vec<_>, Vec<_>) =
            title.map(|pair| pair.split_once('=').unwrap()).unzip();
        let mut lines = lines.iter().map(|line| line.split_whitespace());
        let columns: Vec<&str> = lines.next().unwrap().chain(constant).collect();
        let rows: Vec<Vec<&str>> = lines
            .map(|line| line.chain(values.clone()).collect())
            .collect();
        assert!(
            rows.iter().all(|row| row.len() == columns.len()),
            "{table}: {rows:?}"
        );
        Block {
            table,
            columns,
            rows,
        }
    }

    /// With the columns and types that the table has in a real session.
    async fn batch(&self, session: &Session) -> RecordBatch {
        let real = session.view(self.table).await.unwrap().schema();
        for name in &self.columns {
            real.index_of(name).unwrap();
        }
        let strict = CastOptions {
            safe: false,
            ..CastOptions::default()
        };
        let (fields, columns): (Vec<_>, Vec<_>) = (real.fields().iter())
            .map(|field| {
                let at = self.columns.iter().position(|name| name == field.name());
                let cells: StringArray = self.rows.iter().map(|row| value(row[at?])).collect();
                let column = match field.data_type() {
                    DataType::Timestamp(..) => {
                        cast_with_options(&cells, &DataType::Int64, &strict).unwrap()
                    }
                    _ => Arc::new(cells),
                };
                let column = cast_with_options(&column, field.data_type(), &strict).unwrap();
                (
                    Field::new(field.name(), field.data_type().clone(), true),
                    column,
                )
            })
            .unzip();
        RecordBatch::try_new(Arc::new(Schema::new(fields)), columns).unwrap()
    }

    /// The rows that the view has in these columns, if they are not the expected ones.
    async fn mismatch(&self, scope: &Arc<Scope>) -> Option<Vec<String>> {
        let line = |cells: Vec<Option<String>>| {
            cells.into_iter().map(spelled).collect::<Vec<_>>().join(" ")
        };
        let (mut rows, mut actual) = (scope.show(self.table).await.unwrap(), Vec::new());
        while let Some(batch) = rows.next().await.unwrap() {
            let cell = |name: &str, row| {
                let column = batch
                    .column_by_name(name)
                    .unwrap_or_else(|| panic!("no column {name}"));
                let format = ArrayFormatter::try_new(column, &FormatOptions::new()).unwrap();
                column.is_valid(row).then(|| format.value(row).to_string())
            };
            actual.extend(
                (0..batch.num_rows())
                    .map(|row| line(self.columns.iter().map(|name| cell(name, row)).collect())),
            );
        }
        let mut expected: Vec<String> = (self.rows.iter())
            .map(|row| line(row.iter().copied().map(value).collect()))
            .collect();
        expected.sort();
        actual.sort();
        (actual != expected).then_some(actual)
    }
}

fn value(cell: &str) -> Option<String> {
    let nanos =
        |(unit, nanos): (&str, i64)| Some(cell.strip_suffix(unit)?.parse::<i64>().ok()? * nanos);
    let duration = UNITS.into_iter().find_map(nanos);
    (cell != "NULL").then(|| duration.map_or(cell.replace("%20", " "), |nanos| nanos.to_string()))
}

fn spelled(value: Option<String>) -> String {
    let value = value.unwrap_or("NULL".to_owned());
    let number = value.parse::<i64>().unwrap_or(0);
    let unit = UNITS
        .into_iter()
        .rfind(|(_, nanos)| number != 0 && number % nanos == 0);
    unit.map_or(value, |(unit, nanos)| format!("{}{unit}", number / nanos))
}

/// Ten servers and ten replicas, so that a series or a change reads as its two parts.
async fn scope_of(session: &Session, given: &[Block<'_>]) -> Arc<Scope> {
    let scope = Scope::root(session.analysis().await.unwrap().scope.engine.clone());
    let (start, end) = (|| Timestamp(*ALWAYS.start()), || Timestamp(*ALWAYS.end()));
    scope.set(Servers {
        servers: 10,
        suffixes: 10,
        only_suffix: None,
        resolution: 0,
    });
    scope.set(Specials {
        route: "w.route".into(),
        and_estimates: "".into(),
        and_counted: "".into(),
        passed_over: crate::topology::passed_over(),
    });
    scope.set(Correction {
        less_offset: "".into(),
    });
    scope.set(Numbering {
        base_tick: 0,
        replicas: 10,
        change_no: "change".into(),
        base_time: 0,
        time_unit: 1,
        time_units: 1 << 50,
        largest_correction: 0,
    });
    scope.set(filters(&Options::default()));
    scope.set(Slice {
        first_tick: 0,
        last_tick: i64::MAX,
        writes: "writes".into(),
    });
    scope.set(Contested {
        first_contested: 0,
        last_contested: i64::MAX,
    });
    scope.provide(SUPPLIER_WRITES, |scope| scope.table("writes"));
    scope.set(Logged {
        logged_start: start(),
        logged_end: end(),
    });
    scope.set(Period {
        sessions_start: start(),
        sessions_end: end(),
    });
    scope.set(Windows {
        window: 10_000_000_000,
    });
    scope.set(Beats { by_slot: false });
    scope.set(Blocks {
        open_changes: 64,
        open_sessions: 64,
    });
    scope.set(Thresholds);
    scope.set(Buckets {
        first_time: 0,
        last_time: 55_000_000_000,
        width: 10_000_000_000,
        tick: 1_000_000_000,
    });
    let inputs = Table::all().map(Table::name).chain(LOOKUPS);
    for block in inputs
        .map(|table| Block::new(table, &[""]))
        .chain(given.iter().cloned())
    {
        let table = in_memory(block.batch(session).await).unwrap();
        let name = block.table.to_owned().leak();
        scope.provide(name, move |_| std::future::ready(Ok(table.clone())));
    }
    scope
}

/// Says what differs, and counts the expectations.
async fn run(session: &Session, text: &str, failures: &mut Vec<String>) -> usize {
    let lines: Vec<&str> = text.lines().filter(|line| !line.starts_with('#')).collect();
    let (mut common, mut given, mut title, mut expectations) = (None, Vec::new(), "", 0);
    for paragraph in lines
        .split(|line| line.is_empty())
        .filter(|lines| !lines.is_empty())
    {
        match paragraph[0].split_once(' ').unwrap() {
            ("case", name) => {
                given.truncate(*common.get_or_insert(given.len()));
                title = name;
            }
            ("given", table) => given.push(Block::new(table, &paragraph[1..])),
            ("expect", view) => {
                let scope = scope_of(session, &given).await;
                if let Some(actual) = Block::new(view, &paragraph[1..]).mismatch(&scope).await {
                    failures.push(format!(
                        "{title}\n{}\nbut it has\n{}",
                        paragraph.join("\n"),
                        actual.join("\n")
                    ));
                }
                expectations += 1;
            }
            (word, _) => panic!("{word} is none of case, given and expect"),
        }
    }
    expectations
}

#[test]
fn views_give_the_expected_rows() {
    on_sample("skew", async |session| {
        let mut failures = Vec::new();
        for file in Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("sql/tests")
            .read_dir()
            .unwrap()
        {
            let path = file.unwrap().path();
            let text = std::fs::read_to_string(&path).unwrap();
            assert!(run(&session, &text, &mut failures).await > 0, "{path:?}");
        }
        assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    });
}
