use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

/// Lines up rows of cells that are already printable.
pub struct Columns {
    columns: Vec<(Align, usize)>,
}

impl Columns {
    /// One very long cell pushes the rest of its own row along, rather than widening every row.
    const WIDEST: usize = 100;

    pub(crate) fn fit<R: AsRef<[String]>>(aligns: &[Align], rows: &[R]) -> Columns {
        let width = |column: usize| {
            let widths = rows.iter().map(|row| row.as_ref()[column].width());
            widths.max().unwrap_or(0).min(Self::WIDEST)
        };
        let columns = aligns
            .iter()
            .enumerate()
            .map(|(column, align)| (*align, width(column)));
        Columns {
            columns: columns.collect(),
        }
    }

    /// Every row as a line.
    pub fn lines<R: AsRef<[String]>>(aligns: &[Align], rows: &[R]) -> Vec<String> {
        let columns = Columns::fit(aligns, rows);
        rows.iter().map(|row| columns.line(row.as_ref())).collect()
    }

    pub(crate) fn line(&self, row: &[String]) -> String {
        let mut line = String::new();
        for (cell, (align, width)) in row.iter().zip(&self.columns) {
            let padding = " ".repeat(width.saturating_sub(cell.width()));
            match align {
                Align::Left => line.extend([cell, &padding, "  "]),
                Align::Right => line.extend([&padding, cell, "  "]),
            }
        }
        line.truncate(line.trim_end_matches(' ').len());
        line
    }

    pub(crate) fn rule(&self) -> String {
        let dashes: Vec<String> = self
            .columns
            .iter()
            .map(|(_, width)| "-".repeat(*width))
            .collect();
        self.line(&dashes)
    }
}
