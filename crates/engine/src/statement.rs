//! A user's own SQL, in a context that holds the tables offered to it and nothing else.

use std::sync::Arc;

use arrow::datatypes::Schema;
use datafusion::common::{ScalarValue, TableReference};
use datafusion::datasource::empty::EmptyTable;
use datafusion::datasource::{ViewTable, provider_as_source};
use datafusion::error::DataFusionError;
use datafusion::logical_expr::{LogicalPlan, LogicalPlanBuilder};
use datafusion::prelude::{DataFrame, SQLOptions, SessionContext, cast, ident, lit};
use datafusion::sql::parser::Statement as Parsed;
use datafusion::sql::sqlparser::ast;

use crate::user_views::UserView;
use crate::{Engine, Error, Fault, Provider, Result, Rows, Scan, UserViews, scans};

/// It can change nothing and reach no file.
pub struct Statement<'a> {
    engine: &'a Engine,
    context: SessionContext,
    parsed: Parsed,
    /// The tables whose rows it needs, and not only their descriptions.
    reads: Vec<String>,
    offered: Vec<&'static str>,
    views: Vec<UserView>,
}

impl<'a> Statement<'a> {
    pub fn parse(engine: &'a Engine, sql: &str, views: &UserViews) -> Result<Statement<'a>> {
        let context = engine.contexts.for_user();
        let state = context.state();
        let parsed = state
            .sql_to_statement(sql, &state.config().options().sql_parser.dialect)
            .map_err(mistake)?;
        let reads_rows = reads_rows(&parsed)?;
        let mut tables = state.resolve_table_references(&parsed).map_err(mistake)?;
        tables.retain(|table| reads_rows && table.schema() != Some("information_schema"));
        let mut reads: Vec<_> = tables
            .iter()
            .map(|table| table.table().to_owned())
            .collect();
        let views = views.in_order()?;
        for view in views.iter().rev() {
            if reads.contains(&view.name) {
                reads.extend(view.reads.iter().cloned());
            }
        }
        Ok(Statement {
            engine,
            context,
            parsed,
            reads,
            offered: Vec::new(),
            views,
        })
    }

    pub fn reads(&self, table: &str) -> bool {
        self.reads.iter().any(|read| read == table)
    }

    /// Offers a table with exactly the columns and types of `schema`. One that it does not
    /// [read](Statement::reads) needs no `rows`. With `since`, it has only the rows in which that
    /// column is at least that many nanoseconds after 1970.
    pub fn offer(
        &mut self,
        name: &'static str,
        schema: Schema,
        rows: Option<Provider>,
        since: Option<(&str, i64)>,
    ) -> Result<()> {
        let table: Provider = match rows {
            Some(rows) => {
                let columns = schema.fields().iter().map(|field| {
                    cast(ident(field.name()), field.data_type().clone()).alias(field.name())
                });
                let plan = LogicalPlanBuilder::scan(name, provider_as_source(rows), None)
                    .and_then(|scan| scan.project(columns))
                    .and_then(|rows| match since {
                        Some((column, time)) => {
                            let time =
                                ScalarValue::TimestampNanosecond(Some(time), Some("UTC".into()));
                            rows.filter(ident(column).gt_eq(lit(time)))?.build()
                        }
                        None => rows.build(),
                    })
                    .map_err(Error::during(name))?;
                Arc::new(ViewTable::new(plan, None))
            }
            None => Arc::new(EmptyTable::new(Arc::new(schema))),
        };
        self.offered.push(name);
        let registered = self.context.register_table(name, table);
        registered.map(drop).map_err(Error::during(name))
    }

    pub async fn run(mut self) -> Result<Rows> {
        let plan = self.plan_with_views().await?;
        let here = matches!(plan, LogicalPlan::Explain(_));
        let frame = DataFrame::new(self.context.state(), plan);
        match here {
            true => Rows::local(frame, Fault::User).await,
            false => self.engine.execute(frame, Fault::User).await,
        }
    }

    /// How it would read the tables, which must have been offered without rows.
    pub async fn scans(mut self) -> Result<Vec<Scan>> {
        let plan = self.plan_with_views().await?;
        (self.context.state().optimize(&plan))
            .and_then(|plan| scans::of(&plan))
            .map_err(mistake)
    }

    async fn plan_with_views(&mut self) -> Result<LogicalPlan> {
        for UserView { name, query, .. } in std::mem::take(&mut self.views) {
            if self.offered.contains(&&*name) {
                let message = format!("{name} is a table\n  Give the view another name.");
                return Err(Error::of(Fault::User, message));
            }
            let view = Arc::new(ViewTable::new(self.plan(query).await?, None));
            let registered = self
                .context
                .register_table(TableReference::bare(name), view);
            registered.map_err(mistake)?;
        }
        self.plan(self.parsed.clone()).await
    }

    async fn plan(&self, parsed: Parsed) -> Result<LogicalPlan> {
        let state = self.context.state();
        let plan = match state.statement_to_plan(parsed).await.map_err(mistake) {
            Err(Error::Query {
                fault: Fault::User,
                message,
                ..
            }) if message.contains("table '") => {
                let message = message.replace("datafusion.public.", "");
                let tables = self.offered.join(", ");
                return Err(Error::of(
                    Fault::User,
                    format!("{message}\n  The tables are {tables}."),
                ));
            }
            plan => plan?,
        };
        let read_only = SQLOptions::new()
            .with_allow_ddl(false)
            .with_allow_dml(false)
            .with_allow_statements(false);
        read_only.verify_plan(&plan).map_err(|_| not_a_query())?;
        Ok(plan)
    }
}

fn mistake(error: DataFusionError) -> Error {
    Error::sort(error, Fault::User)
}

/// Whether a statement reads rows, and not only descriptions. Fails unless it does one of these.
fn reads_rows(statement: &Parsed) -> Result<bool> {
    match statement {
        Parsed::Explain(explain) => reads_rows(&explain.statement),
        Parsed::Statement(statement) => match **statement {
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
    Error::of(Fault::User, "the dataset is read-only, and this statement is not a query\n  Use SELECT, WITH, EXPLAIN, DESCRIBE or SHOW TABLES.".to_owned())
}
