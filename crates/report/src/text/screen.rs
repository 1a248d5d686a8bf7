//! Fits text to a terminal. What goes to a pipe keeps its lines whole.

use textwrap::{Options, WordSplitter};
use unicode_width::UnicodeWidthStr;

use super::{Align, Columns, Palette};

/// Where text will be shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Screen {
    pub palette: Palette,
    /// In columns.
    pub width: Option<usize>,
}

/// Less room than this for text would leave a word to a line.
const NARROWEST: usize = 24;

impl Screen {
    pub const PIPE: Screen = Screen::unbounded(Palette::Plain);

    pub(super) const fn unbounded(palette: Palette) -> Screen {
        Screen {
            palette,
            width: None,
        }
    }

    /// Breaks a line at spaces. `lead` stands before the first part, and `indent` spaces before the others.
    pub fn wrap(self, lead: &str, indent: usize, text: &str) -> Vec<String> {
        let Some(width) = self.width else {
            return vec![format!("{lead}{text}")];
        };
        let margin = " ".repeat(indent);
        let options = Options::new(width.max(indent + NARROWEST))
            .initial_indent(lead)
            .subsequent_indent(&margin)
            .break_words(false)
            .word_splitter(WordSplitter::NoHyphenation);
        textwrap::wrap(text, options)
            .into_iter()
            .map(Into::into)
            .collect()
    }

    /// A shell command that can be pasted as it is broken, with where to run it.
    pub(super) fn command(self, indent: usize, command: &str, server: &str) -> Vec<String> {
        let margin = " ".repeat(indent);
        let whole = format!("{margin}{command}  # on {server}");
        let Some(width) = self.width.filter(|width| whole.width() > *width) else {
            return vec![whole];
        };
        let mut lines = vec![format!("{margin}# on {server}")];
        let mut line = margin.clone();
        for word in shell_words(command) {
            if line.width() + word.width() + 2 > width && !line.trim().is_empty() {
                lines.push(std::mem::replace(&mut line, format!("{margin}  ")) + "\\");
            }
            line += word;
        }
        lines.push(line);
        lines
    }

    /// Lines up printable cells. If they are too wide, a last column of text wraps; or else long first
    /// cells get a line to themselves, and the cells that still do not fit go on below.
    pub fn table<R: AsRef<[String]>>(self, aligns: &[Align], rows: &[R]) -> Vec<String> {
        let mut columns = Columns::fit(aligns, rows);
        let Some(width) = self.width.filter(|width| columns.width() > *width) else {
            return Columns::lines(aligns, rows);
        };
        let rows = rows.iter().map(AsRef::as_ref);
        let last = aligns.len() - 1;
        let indent = columns.start_of(last);
        if aligns[last] == Align::Left && indent + NARROWEST <= width {
            let wrap = |row: &[String]| {
                let lead = columns.line(&row[..last]);
                let padding = " ".repeat(indent.saturating_sub(lead.width()).max(2));
                self.wrap(&(lead + &padding), indent, &row[last])
            };
            return rows.flat_map(wrap).collect();
        }
        let room = columns.narrow_first(width);
        let mut lines = Vec::new();
        for row in rows {
            let mut row = row.to_vec();
            if row[0].width() > room {
                lines.push(std::mem::take(&mut row[0]));
            }
            lines.extend(columns.folded(&row, width));
        }
        lines
    }
}

/// Each word of a command with the spaces after it. Quoted spaces end none.
fn shell_words(command: &str) -> impl Iterator<Item = &str> {
    let (mut quote, mut escaped) = (None, false);
    command.split_inclusive(move |c| {
        match (std::mem::take(&mut escaped), quote, c) {
            (true, ..) => {}
            (_, None, ' ') => return true,
            (_, None | Some('"'), '\\') => escaped = true,
            (_, None, '\'' | '"') => quote = Some(c),
            _ => quote = quote.filter(|open| *open != c),
        }
        false
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broken_command_has_the_same_words() {
        let command =
            r#"dsconf x repl-agmt set --suffix 'o=it'\''s a b' --bind-dn "cn=a b" one\ word last"#;
        for width in 20..100 {
            let screen = Screen {
                width: Some(width),
                ..Screen::PIPE
            };
            let broken = screen.command(10, command, "ldap1").join("\n");
            assert_eq!(
                ::shell_words::split(&broken),
                ::shell_words::split(command),
                "{broken}"
            );
        }
    }
}
