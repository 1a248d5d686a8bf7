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

    pub(crate) fn width(&self) -> usize {
        self.start_of(self.columns.len()).saturating_sub(2)
    }

    pub(super) fn start_of(&self, column: usize) -> usize {
        self.columns[..column]
            .iter()
            .map(|(_, width)| width + 2)
            .sum()
    }

    /// Takes from the first column what a line has over `width`, and gives what it has left.
    pub(super) fn narrow_first(&mut self, width: usize) -> usize {
        let excess = self.width().saturating_sub(width);
        let first = &mut self.columns[0].1;
        *first = first.saturating_sub(excess);
        *first
    }

    /// A row in as many lines as keep it within `width`.
    pub(super) fn folded(&self, row: &[String], width: usize) -> Vec<String> {
        let (mut lines, mut first) = (Vec::new(), 0);
        while first < row.len() {
            let margin = if first == 0 { "" } else { "  " };
            let fits = |end: &usize| {
                margin.len() + self.start_of(*end) - self.start_of(first) <= width + 2
            };
            let end = (first + 1..=row.len()).rfind(fits).unwrap_or(first + 1);
            let part = Columns {
                columns: self.columns[first..end].to_vec(),
            };
            lines.push(format!("{margin}{}", part.line(&row[first..end])));
            first = end;
        }
        lines.retain(|line| !line.trim().is_empty());
        lines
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
