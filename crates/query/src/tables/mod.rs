//! The user's own SQL, in a context that holds the public tables and nothing else.

mod catalog;
mod statements;

use std::sync::Arc;

use arrow::datatypes::{DataType, Field, Schema};
use datafusion::datasource::ViewTable;
use datafusion::datasource::empty::EmptyTable;
use datafusion::datasource::provider_as_source;
use datafusion::error::DataFusionError;
use datafusion::logical_expr::{LogicalPlan, LogicalPlanBuilder};
use datafusion::prelude::{DataFrame, SQLOptions, cast, ident};
use datafusion::sql::parser::Statement;
use datafusion::sql::sqlparser::ast;
use serde::Serialize;

pub use statements::{is_complete, statements};

use crate::engine::{Lookup, Provider, Scope};
use crate::model::{Finding, nanos};
use crate::{Error, Result, Rows, Session};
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

pub(crate) async fn run(session: &Session, sql: &str) -> Result<Rows> {
    let mistake = |error: DataFusionError| Error::sort(error, Error::Sql);
    let analysis = session.analysis().await?;
    let engine = &analysis.scope.engine;
    let context = engine.contexts.for_user();
    let state = context.state();
    let statement = state
        .sql_to_statement(sql, &state.config().options().sql_parser.dialect)
        .map_err(mistake)?;
    let reads_rows = reads_rows(&statement)?;
    let reads = state
        .resolve_table_references(&statement)
        .map_err(mistake)?;

    let scope = analysis.scope.with(&[]);
    analysis.topology.names.hide_in_tables(&scope);
    for table in TABLES {
        let provider = match reads_rows
            && reads.iter().any(|read| {
                read.table() == table.name && read.schema() != Some("information_schema")
            }) {
            true => {
                if table.name == "findings" {
                    scope.bind("finding_list", finding_list(&session.findings().await?))?;
                }
                public(&scope, table).await?
            }
            // Enough to describe it.
            false => Arc::new(EmptyTable::new(Arc::new(schema(&scope, table)))),
        };
        context
            .register_table(table.name, provider)
            .map_err(Error::during(table.name))?;
    }
    let plan = state
        .statement_to_plan(statement)
        .await
        .map_err(|error| mistake(error).with_tables())?;
    let read_only = SQLOptions::new()
        .with_allow_ddl(false)
        .with_allow_dml(false)
        .with_allow_statements(false);
    read_only.verify_plan(&plan).map_err(|_| not_a_query())?;
    let here = matches!(plan, LogicalPlan::Explain(_));
    let frame = DataFrame::new(state, plan);
    match here {
        true => Rows::local(frame, Error::Sql).await,
        false => engine.execute(frame, Error::Sql).await,
    }
}

/// Whether a statement reads rows, and not only descriptions. Fails unless it does one of these.
fn reads_rows(statement: &Statement) -> Result<bool> {
    match statement {
        Statement::Explain(explain) => reads_rows(&explain.statement),
        Statement::Statement(statement) => match **statement {
            ast::Statement::Query(_) | ast::Statement::Explain { .. } => Ok(true),
            ast::Statement::ExplainTable { .. }
            | ast::Statement::ShowTables { .. }
            | ast::Statement::ShowColumns { .. }
            | ast::Statement::ShowFunctions { .. } => Ok(false),
            _ => Err(not_a_query()),
        },
        _ => Err(not_a_query()),
    }
}

fn not_a_query() -> Error {
    Error::Sql("the dataset is read-only, and this statement is not a query\n  Use SELECT, WITH, EXPLAIN, DESCRIBE or SHOW TABLES.".to_owned())
}

impl Error {
    fn with_tables(self) -> Error {
        match self {
            Error::Sql(message) if message.contains("table '") => {
                let names: Vec<&str> = TABLES.iter().map(|table| table.name).collect();
                Error::Sql(format!(
                    "{}\n  The tables are {}.",
                    message.replace("datafusion.public.", ""),
                    names.join(", ")
                ))
            }
            other => other,
        }
    }
}

fn schema(scope: &Scope, table: &Table) -> Schema {
    let text = if scope.engine.is_cluster() {
        DataType::Utf8
    } else {
        DataType::Utf8View
    };
    let fields = table
        .columns
        .iter()
        .map(|(name, data_type, _)| Field::new(*name, data_type.arrow(&text), true));
    Schema::new(fields.collect::<Vec<_>>())
}

/// The view of `sql/tables` with exactly the columns and types of the catalog.
async fn public(scope: &Arc<Scope>, table: &Table) -> Result<Provider> {
    let view = scope.table(&format!("public_{}", table.name)).await?;
    let schema = schema(scope, table);
    let columns = schema
        .fields()
        .iter()
        .map(|field| cast(ident(field.name()), field.data_type().clone()).alias(field.name()));
    let plan = LogicalPlanBuilder::scan(table.name, provider_as_source(view), None)
        .and_then(|scan| scan.project(columns)?.build())
        .map_err(Error::during(table.name))?;
    Ok(Arc::new(ViewTable::new(plan, None)))
}

fn finding_list(findings: &[Finding]) -> Lookup {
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
