//! Fills in the `${...}` of a view.

/// Replaces each `${name}` by its value, and each `${10s}` or `${20ms}` by its nanoseconds.
/// Fails with the name of a variable that has no value.
pub(super) fn fill(sql: &str, value: impl Fn(&str) -> Option<String>) -> Result<String, String> {
    let mut parts = sql.split("${");
    let mut filled = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (name, rest) = part.split_once('}').unwrap_or((part, ""));
        filled += &duration(name)
            .or_else(|| value(name))
            .ok_or_else(|| format!("${{{name}}} has no value"))?;
        filled += rest;
    }
    Ok(filled)
}

fn duration(name: &str) -> Option<String> {
    let (count, unit) = match name.strip_suffix("ms") {
        Some(count) => (count, 1_000_000),
        None => (name.strip_suffix('s')?, 1_000_000_000),
    };
    Some((count.parse::<i64>().ok()? * unit).to_string())
}

/// An SQL string literal.
pub(crate) fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// An SQL expression of the type of the stored times, so that comparing with it can skip row groups.
pub(crate) fn timestamp(nanos: i64) -> String {
    format!("arrow_cast({nanos}, 'Timestamp(Nanosecond, Some(\"UTC\"))')")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fills_durations_and_variables_once() {
        let value = |name: &str| (name == "rows").then(|| quoted("it's ${10s}"));
        assert_eq!(
            fill("${2s} ${20ms} ${rows}", value).as_deref(),
            Ok("2000000000 20000000 'it''s ${10s}'")
        );
        assert_eq!(
            fill("${servers}", value),
            Err("${servers} has no value".to_owned())
        );
    }
}
