//! How a scope comes by a table that is read for the first time.

use std::sync::Arc;

use datafusion::prelude::DataFrame;
use datafusion::sql::parser::{DFParserBuilder, Statement};
use datafusion::sql::resolve::resolve_table_references;
use futures::future::try_join_all;

use super::Scope;
use crate::engine::nullable;
use crate::{Error, Fault, Group, Keep, Provider, Result, View, held};

impl Scope {
    pub(super) async fn define(self: &Arc<Self>, name: &str) -> Result<Provider> {
        let addition =
            (self.names().additions.get_key_value(name)).map(|(name, more)| (*name, more.clone()));
        let Some((name, more)) = addition else {
            return self.define_own(name).await;
        };
        let (own, more) = futures::try_join!(self.define_own(name), more(self.clone()))?;
        let (schema, mut spool) = (nullable(&own.schema()), self.engine.spool());
        for table in [own, more] {
            let mut rows = self.read(table, name).await?;
            while let Some(batch) = rows.next().await? {
                spool.push(held::columns_of(&batch, &schema).map_err(Error::bug(name))?)?;
            }
        }
        self.keep(spool, schema)
    }

    async fn define_own(self: &Arc<Self>, name: &str) -> Result<Provider> {
        let source = self.names().sources.get(name).cloned();
        if let Some(source) = source {
            return source(self.clone()).await;
        }
        let view = self
            .engine
            .view(name)
            .ok_or_else(|| Error::bug("planning")(format!("no view {name}")))?;
        let frame = self.plan(view).await?;
        if view.keep == Keep::No || (view.keep == Keep::InSlice && self.engine.is_cluster()) {
            return Ok(frame.into_view());
        }
        let unused = self.names().unused;
        let frame = match frame
            .schema()
            .fields()
            .iter()
            .any(|field| unused.contains(&field.name().as_str()))
        {
            true => frame
                .drop_columns(unused)
                .map_err(Error::during(view.name))?,
            false => frame,
        };
        let rows = self.engine.execute(frame, Fault::Ours(view.name)).await?;
        self.keep_rows(rows).await
    }

    /// Parses a view, defines the tables that it reads, and plans it.
    pub(super) async fn plan(self: &Arc<Self>, view: &'static View) -> Result<DataFrame> {
        let failed = Error::during(view.name);
        let statement = self.parse(view)?;
        let (reads, _) = resolve_table_references(&statement, true).map_err(&failed)?;
        let tables = try_join_all(reads.iter().map(|read| self.table(read.table()))).await?;
        let context = self.context();
        {
            let _one_at_a_time = self.names();
            for (read, table) in reads.into_iter().zip(tables) {
                if !context.table_exist(read.clone()).map_err(&failed)? {
                    context.register_table(read, table).map_err(&failed)?;
                }
            }
        }
        let state = context.state();
        let plan = state.statement_to_plan(statement).await.map_err(&failed)?;
        Ok(DataFrame::new(state, plan))
    }

    fn parse(&self, view: &View) -> Result<Statement> {
        let sql = view
            .fill(|group| self.values(group))
            .map_err(Error::bug(view.name))?;
        DFParserBuilder::new(sql.as_str())
            .build()
            .and_then(|mut parser| parser.parse_statement())
            .map_err(Error::during(view.name))
    }

    fn values(&self, group: &Group) -> Option<Vec<String>> {
        let own = self.names().variables.get(group.name).cloned();
        own.or_else(|| self.parent.as_ref()?.values(group))
    }
}
