use arrow::datatypes::Schema;
use arrow::util::display::FormatOptions;

use crate::text::{Align, Columns, counted, printable};

pub(super) const OPTIONS: FormatOptions = FormatOptions::new()
    .with_null("NULL")
    .with_timestamp_format(Some("%Y-%m-%d %H:%M:%S%.6f"))
    .with_timestamp_tz_format(Some("%Y-%m-%d %H:%M:%S%.6f%:z"));

/// The first rows set the widths, so that any number of rows takes bounded memory.
const MEASURED_ROWS: usize = 5_000;

pub(super) struct Table {
    aligns: Vec<Align>,
    /// Until `columns` is known, this begins with the header.
    waiting: Vec<Vec<String>>,
    columns: Option<Columns>,
    rows: u64,
}

impl Table {
    pub(super) fn new(schema: &Schema) -> Table {
        let fields = schema.fields().iter();
        let align = |numeric| if numeric { Align::Right } else { Align::Left };
        Table {
            aligns: fields
                .clone()
                .map(|field| align(field.data_type().is_numeric()))
                .collect(),
            waiting: vec![
                fields
                    .map(|field| printable(field.name()).into_owned())
                    .collect(),
            ],
            columns: None,
            rows: 0,
        }
    }

    pub(super) fn add(&mut self, rows: Vec<Vec<String>>) -> String {
        self.rows += rows.len() as u64;
        self.waiting.extend(rows.iter().flat_map(|row| lines(row)));
        match self.columns.is_some() || self.waiting.len() > MEASURED_ROWS {
            true => self.drain(),
            false => String::new(),
        }
    }

    pub(super) fn finish(mut self) -> String {
        format!("{}({})\n", self.drain(), counted(self.rows, "row"))
    }

    fn drain(&mut self) -> String {
        let mut text = String::new();
        let columns = self.columns.get_or_insert_with(|| {
            let columns = Columns::fit(&self.aligns, &self.waiting);
            text = format!(
                "{}\n{}\n",
                columns.line(&self.waiting.remove(0)),
                columns.rule()
            );
            columns
        });
        text.extend(self.waiting.drain(..).map(|row| columns.line(&row) + "\n"));
        text
    }
}

/// A cell of several lines, such as a plan from EXPLAIN, goes on below in its column.
fn lines(row: &[String]) -> Vec<Vec<String>> {
    let mut lines = vec![vec![String::new(); row.len()]];
    for (column, cell) in row.iter().enumerate() {
        for (index, text) in cell.split_terminator('\n').enumerate() {
            if index == lines.len() {
                lines.push(vec![String::new(); row.len()]);
            }
            lines[index][column] = printable(text).into_owned();
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_of_two_lines_stays_in_its_column() {
        let row = ["plan".to_owned(), "a\nb\r\n".to_owned()];
        assert_eq!(lines(&row), [["plan", "a"], ["", r"b\u000d"]]);
    }
}
