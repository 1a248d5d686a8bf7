//! What is told of the tables that a user's SQL can read.

use serde::Serialize;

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
