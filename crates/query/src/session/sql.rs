//! The user's SQL over the public tables.

use arrow::datatypes::{DataType, Field, Schema};
use dslag_engine::{Engine, Scan, Statement, UserViews};
use serde::{Deserialize, Serialize};

use super::{Session, narrow};
use crate::model::nanos;
use crate::tables::catalog::{TABLES, Table};
use crate::tables::lists::{agreement_list, finding_list, replica_list, ruv_list};
use crate::{Result, Rows};

/// What the statements of one script, or of one shell, have in common.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Script {
    views: UserViews,
    /// The tables of log lines then begin at the options' `start`, as those of changes always do.
    from_start: bool,
}

impl Script {
    /// One in which every table with a time begins at the options' `start`.
    pub fn from_start() -> Script {
        Script {
            from_start: true,
            ..Script::default()
        }
    }

    /// Runs a statement as [`Session::sql`] does. It may also create or drop a view, which gives no rows.
    pub async fn run(&mut self, session: &Session, sql: &str) -> Result<Option<Rows>> {
        let Some(views) = self.views.after(sql)? else {
            return run(session, sql, self).await.map(Some);
        };
        let next = Script { views, ..*self };
        // Any statement plans all the views.
        run(session, "SELECT 1", &next).await?;
        *self = next;
        Ok(None)
    }
}

/// The column that dates the rows of a table that the filters on changes do not reach.
fn own_time(table: &str) -> Option<&'static str> {
    match table {
        "operations" => Some("time"),
        "events" => Some("last_time"),
        "sessions" => Some("started"),
        _ => None,
    }
}

pub(super) async fn run(session: &Session, sql: &str, script: &Script) -> Result<Rows> {
    let analysis = session.analysis().await?;
    let scope = analysis.scope.with(analysis.topology.names.in_tables());
    let mut statement = Statement::parse(&scope.engine, sql, &script.views)?;
    if statement.reads("findings") {
        scope.bind("finding_list", finding_list(&session.findings().await?))?;
    }
    if statement.reads("replicas") {
        let replicas = &session.diagnosis().await?.replicas;
        scope.bind("replica_list", replica_list(replicas))?;
    }
    if statement.reads("agreements") {
        let agreements = &session.diagnosis().await?.agreements;
        scope.bind("agreement_list", agreement_list(agreements))?;
    }
    if statement.reads("ruvs") {
        scope.bind("ruv_list", ruv_list(&analysis.topology))?;
    }
    let scans = match narrow::TABLES.iter().any(|table| statement.reads(table)) {
        // A mistake is told when the statement runs.
        true => scans(&scope.engine, sql, script).await.unwrap_or_default(),
        false => Vec::new(),
    };
    for table in TABLES {
        let rows = match statement.reads(table.name) {
            true if narrow::TABLES.contains(&table.name) => {
                narrow::rows(session, table.name, &scans).await?
            }
            true => Some(scope.table(&format!("public_{}", table.name)).await?),
            false => None,
        };
        let start = session.options().start.filter(|_| script.from_start);
        let since = own_time(table.name).zip(start.map(nanos));
        statement.offer(
            table.name,
            schema(table, &scope.engine.text_type()),
            rows,
            since,
        )?;
    }
    Ok(Rows(statement.run().await?))
}

async fn scans(engine: &Engine, sql: &str, script: &Script) -> Result<Vec<Scan>> {
    let mut statement = Statement::parse(engine, sql, &script.views)?;
    for table in TABLES {
        statement.offer(table.name, schema(table, &engine.text_type()), None, None)?;
    }
    Ok(statement.scans().await?)
}

fn schema(table: &Table, text: &DataType) -> Schema {
    let fields = table
        .columns
        .iter()
        .map(|(name, data_type, _)| Field::new(*name, data_type.arrow(text), true));
    Schema::new(fields.collect::<Vec<_>>())
}
