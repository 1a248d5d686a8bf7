//! Plans that the slices of one pass share, since their views differ only in the rows of their tables.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arrow::datatypes::SchemaRef;
use datafusion::common::internal_err;
use datafusion::common::tree_node::Transformed;
use datafusion::datasource::empty::EmptyTable;
use datafusion::datasource::provider_as_source;
use datafusion::error::Result;
use datafusion::logical_expr::{LogicalPlan, TableScan};

use crate::{Provider, held};

/// A view's tables, by name.
pub(crate) type Tables = Vec<(String, Provider)>;

#[derive(Default)]
pub(crate) struct Plans(Mutex<HashMap<Key, LogicalPlan>>);

/// All that an optimised plan depends on.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Key {
    sql: String,
    /// Of each table, with whether it is empty.
    schemas: Vec<(SchemaRef, bool)>,
}

impl Key {
    /// There is none where a table is itself a view, which becomes part of the plan.
    pub fn of(sql: String, tables: &Tables) -> Option<Key> {
        let schema = |(_, table): &(String, Provider)| {
            (table.get_logical_plan().is_none()).then(|| (table.schema(), held::is_empty(table)))
        };
        let schemas = tables.iter().map(schema).collect::<Option<_>>()?;
        Some(Key { sql, schemas })
    }
}

impl Plans {
    pub fn get(&self, key: &Key, tables: &Tables) -> Result<Option<LogicalPlan>> {
        let plan = self.lock().get(key).cloned();
        let table = |scan: &TableScan| {
            let own = (tables.iter()).find(|(name, _)| name == scan.table_name.table());
            own.map(|(_, table)| table.clone())
        };
        plan.map(|plan| reading(plan, table)).transpose()
    }

    /// Keeps it without its tables, whose memory is for the next slice.
    pub fn add(&self, key: Key, plan: LogicalPlan) -> Result<()> {
        let empty = |scan: &TableScan| Some(Arc::new(EmptyTable::new(scan.source.schema())) as _);
        let plan = reading(plan, empty)?;
        self.lock().insert(key, plan);
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<Key, LogicalPlan>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn reading(
    plan: LogicalPlan,
    table: impl Fn(&TableScan) -> Option<Provider>,
) -> Result<LogicalPlan> {
    let changed = plan.transform_up_with_subqueries(|step| match step {
        LogicalPlan::TableScan(mut scan) => {
            let Some(table) = table(&scan) else {
                return internal_err!("no table {}", scan.table_name);
            };
            scan.source = provider_as_source(table);
            Ok(Transformed::yes(LogicalPlan::TableScan(scan)))
        }
        step => Ok(Transformed::no(step)),
    });
    Ok(changed?.data)
}
