use dslag_query::TableInfo;

use super::Align::Left;
use super::Columns;

/// Each table with what its rows are.
pub fn tables(tables: &[TableInfo]) -> String {
    let rows: Vec<_> = tables
        .iter()
        .map(|table| [table.name.to_string(), table.description.to_string()])
        .collect();
    Columns::lines(&[Left, Left], &rows).join("\n")
}

/// One table's columns, with their types and meanings.
pub fn describe(table: &TableInfo) -> String {
    let rows: Vec<_> = (table.columns.iter())
        .map(|column| {
            [
                format!("  {}", column.name),
                column.data_type.to_string(),
                column.description.to_string(),
            ]
        })
        .collect();
    let columns = Columns::lines(&[Left, Left, Left], &rows).join("\n");
    format!("{}: {}\n{columns}", table.name, table.description)
}
