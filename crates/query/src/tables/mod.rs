//! The public tables, and the user's SQL over them.

mod catalog;

use arrow::datatypes::{DataType, Field, Schema};
use dslag_engine::{Lookup, Statement};
use serde::Serialize;

use crate::model::{Finding, Replica, nanos};
use crate::{Result, Rows, Session};
use catalog::{TABLES, Table};

#[derive(Clone, Debug, Serialize)]
pub struct TableInfo {
    pub name: String,
    pub description: String,
    pub columns: Vec<ColumnInfo>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ColumnInfo {
    pub name: String,
    pub data_type: String,
    pub description: String,
}

/// The tables that [`Session::sql`] reads.
pub fn tables() -> Vec<TableInfo> {
    let column = |(name, data_type, description): &catalog::Column| ColumnInfo {
        name: (*name).to_owned(),
        data_type: data_type.name().to_owned(),
        description: (*description).to_owned(),
    };
    let table = |table: &Table| TableInfo {
        name: table.name.to_owned(),
        description: table.description.to_owned(),
        columns: table.columns.iter().map(column).collect(),
    };
    TABLES.iter().map(table).collect()
}

/// The statements of a script, without their semicolons.
pub fn statements(text: &str) -> Result<Vec<String>> {
    Ok(dslag_engine::statements(text)?)
}

pub(crate) async fn run(session: &Session, sql: &str) -> Result<Rows> {
    let analysis = session.analysis().await?;
    let scope = analysis.scope.with(analysis.topology.names.in_tables());
    let mut statement = Statement::parse(&scope.engine, sql)?;
    if statement.reads("findings") {
        scope.bind("finding_list", finding_list(&session.findings().await?))?;
    }
    if statement.reads("replicas") {
        let replicas = &session.diagnosis().await?.replicas;
        scope.bind("replica_list", replica_list(replicas))?;
    }
    for table in TABLES {
        let rows = match statement.reads(table.name) {
            true => Some(scope.table(&format!("public_{}", table.name)).await?),
            false => None,
        };
        statement.offer(table.name, schema(table, &scope.engine.text_type()), rows)?;
    }
    Ok(Rows(statement.run().await?))
}

fn schema(table: &Table, text: &DataType) -> Schema {
    let fields = table
        .columns
        .iter()
        .map(|(name, data_type, _)| Field::new(*name, data_type.arrow(text), true));
    Schema::new(fields.collect::<Vec<_>>())
}

pub(crate) fn finding_list(findings: &[Finding]) -> Lookup {
    Lookup::default()
        .integers("rank", 1..=findings.len() as i64)
        .texts("kind", findings.iter().map(|finding| finding.kind.name()))
        .texts(
            "severity",
            findings.iter().map(|finding| finding.severity.name()),
        )
        .texts(
            "servers",
            findings.iter().map(|finding| finding.servers.join(",")),
        )
        .integers(
            "started",
            findings.iter().map(|finding| nanos(finding.start)),
        )
        .integers("ended", findings.iter().map(|finding| nanos(finding.end)))
        .integers(
            "changes",
            findings
                .iter()
                .map(|finding| finding.changes.map(|count| count as i64)),
        )
        .texts("message", findings.iter().map(|finding| &finding.message))
        .texts(
            "next_step",
            findings.iter().map(|finding| &finding.next_step),
        )
}

pub(crate) fn replica_list(replicas: &[Replica]) -> Lookup {
    let each = || replicas.iter();
    Lookup::default()
        .texts("server", each().map(|own| &own.server))
        .optional_texts("suffix", each().map(|own| own.suffix.as_ref()))
        .texts("state", each().map(|own| own.state.name()))
        .integers("since", each().map(|own| nanos(own.since)))
        .integers("waiting", each().map(|own| own.waiting as i64))
        .integers(
            "oldest_waiting",
            each().map(|own| own.oldest_waiting.map(nanos)),
        )
        .texts("reason", each().map(|own| own.reason))
        .texts("detail", each().map(|own| &own.detail))
}
