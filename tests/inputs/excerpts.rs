//! What grep and mail programs leave of logs.

use super::files::*;
use crate::support::{assert_contains, dslag};

fn lines_of(server: &Server, edit: impl Fn(usize, &str) -> Option<String>) -> Files {
    let lines = server.body.lines().enumerate();
    let lines = lines.filter_map(|(number, line)| Some(edit(number + 1, line)? + "\n"));
    server.access(lines.collect::<String>())
}

#[test]
fn the_lines_that_grep_finds_give_the_lag_and_no_all_clear() {
    let prefixes: [fn(usize) -> String; 3] = [
        |_| String::new(),
        |_| "/var/log/dirsrv/access:".to_owned(),
        |number| format!("access:{number}:"),
    ];
    for prefix in prefixes {
        let found = |number, line: &str| line.contains("csn=").then(|| prefix(number) + line);
        let tree = Tree::new(each(|server| lines_of(server, found)));
        tree.assert_clean_figures();
        let check = dslag("check").arg(tree.path()).exits(3);
        assert_contains(&check.stdout, "but not the requests");
    }
}

#[test]
fn lines_that_were_broken_are_joined() {
    let at_words = |_, line: &str| {
        let mut text = String::new();
        for word in line.split(' ') {
            let is_full = text.len() - text.rfind('\n').map_or(0, |at| at + 1) + word.len() > 72;
            text.extend([if is_full { "\n" } else { " " }, word]);
        }
        Some(text[1..].to_owned())
    };
    let quoted = |number, line: &str| {
        Some(format!(
            "> {}",
            at_words(number, line)?.replace('\n', "\n> ")
        ))
    };
    let at_column = |_, line: &str| {
        String::from_utf8(Vec::from_iter(line.as_bytes().chunks(80)).join(&b'\n')).ok()
    };
    Tree::new(each(|server| lines_of(server, at_words))).assert_clean_figures();
    Tree::new(each(|server| lines_of(server, quoted))).assert_clean_figures();
    Tree::new(each(|server| lines_of(server, at_column))).assert_clean_figures();
}
