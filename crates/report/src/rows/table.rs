use arrow::datatypes::Schema;
use arrow::util::display::FormatOptions;
use unicode_width::UnicodeWidthStr;

use crate::text::{Align, Columns, Screen, counted, printable};

pub(super) const OPTIONS: FormatOptions = FormatOptions::new()
    .with_null("NULL")
    .with_timestamp_format(Some("%Y-%m-%d %H:%M:%S%.6f"))
    .with_timestamp_tz_format(Some("%Y-%m-%d %H:%M:%S%.6f%:z"));

/// The first rows set the widths, so that any number of rows takes bounded memory.
const MEASURED_ROWS: usize = 5_000;

pub(super) struct Table {
    pub screen: Screen,
    aligns: Vec<Align>,
    header: Vec<String>,
    waiting: Vec<Vec<String>>,
    layout: Option<Layout>,
    /// Of those that have been written.
    rows: u64,
}

enum Layout {
    Across(Columns),
    FieldToALine,
}

impl Table {
    pub(super) fn new(schema: &Schema) -> Table {
        let fields = schema.fields().iter();
        let align = |numeric| if numeric { Align::Right } else { Align::Left };
        Table {
            screen: Screen::PIPE,
            aligns: (fields.clone())
                .map(|field| align(field.data_type().is_numeric()))
                .collect(),
            header: fields
                .map(|field| printable(field.name()).into_owned())
                .collect(),
            waiting: Vec::new(),
            layout: None,
            rows: 0,
        }
    }

    pub(super) fn add(&mut self, rows: Vec<Vec<String>>) -> String {
        self.waiting.extend(rows);
        match self.layout.is_some() || self.waiting.len() >= MEASURED_ROWS {
            true => self.drain(),
            false => String::new(),
        }
    }

    pub(super) fn finish(mut self) -> String {
        let text = self.drain();
        format!("{text}({})\n", counted(self.rows, "row"))
    }

    fn drain(&mut self) -> String {
        let rows: Vec<_> = self.waiting.drain(..).map(|row| lines(&row)).collect();
        let mut text = Vec::new();
        let layout = self.layout.get_or_insert_with(|| {
            let all: Vec<_> = rows.iter().flatten().chain([&self.header]).collect();
            let columns = Columns::fit(&self.aligns, &all);
            let is_wide = |width| self.header.len() > 1 && columns.width() > width;
            if self.screen.width.is_some_and(is_wide) {
                return Layout::FieldToALine;
            }
            text = vec![columns.line(&self.header), columns.rule()];
            Layout::Across(columns)
        });
        for row in rows {
            self.rows += 1;
            match layout {
                Layout::Across(columns) => text.extend(row.iter().map(|line| columns.line(line))),
                Layout::FieldToALine => {
                    text.push(format!("-- row {}", self.rows));
                    text.extend(fields(&self.header, &row, self.screen));
                }
            }
        }
        text.into_iter().map(|line| line + "\n").collect()
    }
}

/// Each field of a row beside its name.
fn fields(header: &[String], row: &[Vec<String>], screen: Screen) -> Vec<String> {
    let indent = header
        .iter()
        .map(|name| name.width())
        .max()
        .unwrap_or_default()
        + 2;
    let mut text = Vec::new();
    for (column, name) in header.iter().enumerate() {
        for (index, line) in row.iter().enumerate() {
            if index == 0 || !line[column].is_empty() {
                let name = if index == 0 { name } else { "" };
                let lead = format!("{name}{}", " ".repeat(indent - name.width()));
                text.extend(screen.wrap(&lead, indent, &line[column]));
            }
        }
    }
    text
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
