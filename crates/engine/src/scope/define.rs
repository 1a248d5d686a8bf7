//! How a scope comes by a table that is read for the first time.

use std::sync::Arc;

use datafusion::prelude::DataFrame;
use datafusion::sql::parser::{DFParserBuilder, Statement};
use datafusion::sql::resolve::resolve_table_references;
use futures::future::try_join_all;

use super::Scope;
use crate::engine::nullable;
use crate::plans::{Key, Tables};
use crate::{Error, Fault, Group, Keep, Provider, Result, Rows, View, held};

/// In a debug build, the view that this variable names fails, so that tests can see what survives that.
const BROKEN_VIEW: &str = "DSLAG_BROKEN_VIEW";

struct Parsed {
    sql: String,
    statement: Statement,
    tables: Tables,
}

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
        if view.keep == Keep::No || (view.keep == Keep::InSlice && self.engine.is_cluster()) {
            let parsed = self.parse(view).await?;
            return Ok(self.plan(view, parsed).await?.into_view());
        }
        let unused = self.names().unused;
        self.keep_rows(self.run(view, unused).await?).await
    }

    /// Starts the query of a view, less any of the columns `unused`.
    pub(super) async fn run(
        self: &Arc<Self>,
        view: &'static View,
        unused: &[&str],
    ) -> Result<Rows> {
        let failed = Error::during(view.name);
        let parsed = self.parse(view).await?;
        let plans = self.names().plans.clone();
        let shared =
            plans.and_then(|plans| Some((plans, Key::of(parsed.sql.clone(), &parsed.tables)?)));
        let fresh = async |parsed| {
            let frame = self.plan(view, parsed).await?;
            let mut names = frame.schema().fields().iter().map(|field| field.name());
            match names.any(|name| unused.contains(&name.as_str())) {
                true => frame.drop_columns(unused).map_err(&failed),
                false => Ok(frame),
            }
        };
        let frame = match shared {
            None => fresh(parsed).await?,
            Some((plans, key)) => {
                let plan = match plans.get(&key, &parsed.tables).map_err(&failed)? {
                    Some(plan) => plan,
                    None => {
                        let plan = fresh(parsed)
                            .await?
                            .into_optimized_plan()
                            .map_err(&failed)?;
                        plans.add(key, plan.clone()).map_err(&failed)?;
                        plan
                    }
                };
                self.engine.contexts.optimised(plan)
            }
        };
        self.engine.execute(frame, Fault::Ours(view.name)).await
    }

    /// Also defines the tables that it reads.
    async fn parse(self: &Arc<Self>, view: &'static View) -> Result<Parsed> {
        let failed = Error::during(view.name);
        if cfg!(debug_assertions) && std::env::var(BROKEN_VIEW).is_ok_and(|name| name == view.name)
        {
            return Err(Error::bug(view.name)(format!("{BROKEN_VIEW} names it")));
        }
        let sql = (view.fill(|group| self.values(group))).map_err(Error::bug(view.name))?;
        let statement = statement(&sql).map_err(&failed)?;
        let (reads, _) = resolve_table_references(&statement, true).map_err(&failed)?;
        let names = reads.iter().map(|read| read.table());
        let tables = try_join_all(names.clone().map(|name| self.table(name))).await?;
        Ok(Parsed {
            tables: names.map(str::to_owned).zip(tables).collect(),
            sql,
            statement,
        })
    }

    async fn plan(&self, view: &'static View, parsed: Parsed) -> Result<DataFrame> {
        let (failed, context) = (Error::during(view.name), self.context());
        {
            let _one_at_a_time = self.names();
            for (name, table) in parsed.tables {
                if !context.table_exist(&name).map_err(&failed)? {
                    context.register_table(name, table).map_err(&failed)?;
                }
            }
        }
        let mut state = context.state();
        (self.engine.contexts.complete(&mut state, &parsed.sql)).map_err(&failed)?;
        let plan = state.statement_to_plan(parsed.statement).await;
        Ok(DataFrame::new(state, plan.map_err(&failed)?))
    }

    fn values(&self, group: &Group) -> Option<Vec<String>> {
        let own = self.names().variables.get(group.name).cloned();
        own.or_else(|| self.parent.as_ref()?.values(group))
    }
}

fn statement(sql: &str) -> datafusion::error::Result<Statement> {
    DFParserBuilder::new(sql).build()?.parse_statement()
}
