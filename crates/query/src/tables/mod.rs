//! The public tables.

pub(crate) mod catalog;
pub(crate) mod lists;

use crate::Result;
use crate::model::{ColumnInfo, TableInfo};
use catalog::{TABLES, Table};

/// The tables that [`Session::sql`](crate::Session::sql) reads.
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
