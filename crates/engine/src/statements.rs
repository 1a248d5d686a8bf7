//! Finds where the user's statements end.

use datafusion::sql::sqlparser::dialect::GenericDialect;
use datafusion::sql::sqlparser::tokenizer::{Location, Token, TokenWithSpan, Tokenizer};

use crate::{Error, Fault, Result};

/// The tokens of `text` but for space and comments.
fn tokens(text: &str) -> Result<Vec<TokenWithSpan>> {
    let mut tokens = Tokenizer::new(&GenericDialect, text)
        .tokenize_with_location()
        .map_err(|error| Error::of(Fault::User, format!("cannot read the SQL: {error}")))?;
    tokens.retain(|token| !matches!(token.token, Token::Whitespace(_)));
    Ok(tokens)
}

/// The byte at a line and column, both counted from 1.
fn offset(text: &str, at: Location) -> usize {
    let line: usize = text
        .split_inclusive('\n')
        .take(at.line as usize - 1)
        .map(str::len)
        .sum();
    line + text[line..]
        .chars()
        .take(at.column as usize - 1)
        .map(char::len_utf8)
        .sum::<usize>()
}

/// The statements of a script, without their semicolons.
pub fn statements(text: &str) -> Result<Vec<String>> {
    let tokens = tokens(text)?;
    let statements = tokens
        .split(|token| token.token == Token::SemiColon)
        .filter_map(|tokens| {
            let (first, last) = (tokens.first()?, tokens.last()?);
            Some(text[offset(text, first.span.start)..offset(text, last.span.end)].to_owned())
        });
    Ok(statements.collect())
}

/// Whether `text` ends with a semicolon that is outside quotes and comments.
pub fn is_complete(text: &str) -> bool {
    tokens(text).is_ok_and(|tokens| {
        tokens
            .last()
            .is_some_and(|last| last.token == Token::SemiColon)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn semicolons_in_quotes_and_comments_end_nothing() {
        let script = "select 'é;' -- a; b\r\n, 2;; /* ; */ select\n\"x;\";";
        assert_eq!(
            statements(script).unwrap(),
            ["select 'é;' -- a; b\r\n, 2", "select\n\"x;\""]
        );
        assert!(is_complete("select 1; -- done"));
        assert!(!is_complete("select ';"));
        assert!(!is_complete("select 1 -- ;"));
    }
}
