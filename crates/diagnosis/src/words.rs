//! Small things that all rules say and reckon alike.

use dslag_model::Nanos;

/// In order of first appearance.
pub(crate) fn distinct(servers: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut seen = Vec::new();
    for server in servers {
        if !seen.contains(&server) {
            seen.push(server);
        }
    }
    seen
}

pub(crate) const fn seconds(count: i64) -> i64 {
    count * Nanos::SECOND
}

/// How long two spans of time have in common; negative by how far they are apart.
pub(crate) fn overlap(a: (i64, i64), b: (i64, i64)) -> i64 {
    a.1.min(b.1) - a.0.max(b.0)
}

/// `1,204`.
pub(crate) fn grouped(number: u64) -> String {
    let mut digits = number.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// `1 change`, `1,204 changes`.
pub(crate) fn count(number: u64, one: &str, many: &str) -> String {
    format!(
        "{} {}",
        grouped(number),
        if number == 1 { one } else { many }
    )
}

/// `a`, `a and b`, `a, b and c`; more than `most` are cut short.
pub(crate) fn listed(names: &[&str], most: usize) -> String {
    match names {
        [] | [_] => names.concat(),
        [first @ .., last] if first.len() < most => format!("{} and {last}", first.join(", ")),
        _ => format!(
            "{} and {} others",
            names[..most - 1].join(", "),
            names.len() + 1 - most
        ),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn counts_are_grouped_and_agree() {
        let spelled = [1, 404, 1_000, 72_720, 1_234_567]
            .map(|number| super::count(number, "entry", "entries"));
        assert_eq!(
            spelled,
            [
                "1 entry",
                "404 entries",
                "1,000 entries",
                "72,720 entries",
                "1,234,567 entries"
            ]
        );
    }
}
