use dslag_model::TableInfo;

use super::Align::Left;
use super::Screen;

/// [`Screen::tables`] at any width.
pub fn tables(tables: &[TableInfo]) -> String {
    Screen::PIPE.tables(tables)
}

/// [`Screen::describe`] at any width.
pub fn describe(table: &TableInfo) -> String {
    Screen::PIPE.describe(table)
}

impl Screen {
    /// Each table with what its rows are.
    pub fn tables(self, tables: &[TableInfo]) -> String {
        let row = |table: &TableInfo| [table.name.clone(), table.description.clone()];
        let rows: Vec<_> = tables.iter().map(row).collect();
        self.table(&[Left, Left], &rows).join("\n")
    }

    /// One table's columns, with their types and meanings.
    pub fn describe(self, table: &TableInfo) -> String {
        let rows: Vec<_> = (table.columns.iter())
            .map(|column| {
                [
                    format!("  {}", column.name),
                    column.data_type.clone(),
                    column.description.clone(),
                ]
            })
            .collect();
        let mut lines = self.wrap(&format!("{}: ", table.name), 2, &table.description);
        lines.extend(self.table(&[Left, Left, Left], &rows));
        lines.join("\n")
    }
}
