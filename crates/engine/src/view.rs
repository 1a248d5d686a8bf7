//! A named query, and the filling in of its `${...}`.

use crate::Group;

/// Where a view is computed. A scope leaves the views of a lower level to its parent, which
/// shares them among its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Once for a snapshot.
    Snapshot,
    /// Once for a range of keys.
    Slice,
    /// For each use, with the variables of that use.
    Use,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// Becomes part of each query that reads it.
    No,
    /// Computed once.
    Yes,
    /// Computed once in each slice. It is too large to fetch from a cluster, where it is a plain view.
    InSlice,
}

#[derive(Debug)]
pub struct View {
    pub name: &'static str,
    pub sql: &'static str,
    pub level: Level,
    pub keep: Keep,
    /// The variables that it may name.
    pub takes: &'static [Group],
    /// What `${rows}` stands for, in a file that serves several views.
    pub rows: Option<&'static str>,
}

impl View {
    /// The names of the variables in its SQL.
    pub fn variables(&self) -> impl Iterator<Item = &'static str> {
        let names = self.sql.split("${").skip(1).map(|part| split_name(part).0);
        names.filter(|name| duration(name).is_none() && !(*name == "rows" && self.rows.is_some()))
    }

    /// Its SQL with the variables' values, which `values` has for each group that is set.
    pub(crate) fn fill(
        &self,
        values: impl Fn(&Group) -> Option<Vec<String>>,
    ) -> Result<String, String> {
        let mut known: Vec<(&str, String)> = Vec::new();
        known.extend(self.rows.map(|rows| ("rows", rows.to_owned())));
        for group in self.takes {
            let values = values(group).ok_or_else(|| format!("{} is not set", group.name))?;
            known.extend(group.variables.iter().copied().zip(values));
        }
        fill(self.sql, &known)
    }
}

/// Replaces each `${name}` by its value, and each `${10s}` or `${20ms}` by its nanoseconds.
pub(crate) fn fill(sql: &str, known: &[(&str, String)]) -> Result<String, String> {
    let mut parts = sql.split("${");
    let mut filled = parts.next().unwrap_or_default().to_owned();
    for (name, rest) in parts.map(split_name) {
        let value = || Some(known.iter().find(|(known, _)| *known == name)?.1.clone());
        filled += &duration(name)
            .or_else(value)
            .ok_or_else(|| format!("it does not take ${{{name}}}"))?;
        filled += rest;
    }
    Ok(filled)
}

fn split_name(part: &str) -> (&str, &str) {
    part.split_once('}').unwrap_or((part, ""))
}

fn duration(name: &str) -> Option<String> {
    let (count, unit) = match name.strip_suffix("ms") {
        Some(count) => (count, 1_000_000),
        None => (name.strip_suffix('s')?, 1_000_000_000),
    };
    Some((count.parse::<i64>().ok()? * unit).to_string())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::quoted;

    const NAMED: Group = Group {
        name: "Named",
        variables: &["name"],
    };

    fn view(sql: &'static str) -> View {
        View {
            name: "test",
            sql,
            level: Level::Use,
            keep: Keep::No,
            takes: &[NAMED],
            rows: Some("people"),
        }
    }

    #[test]
    fn fills_durations_and_variables_once() {
        let view = view("${2s} ${20ms} ${name} ${rows}");
        assert_eq!(
            view.fill(|_| Some(vec![quoted("it's ${10s}")])).as_deref(),
            Ok("2000000000 20000000 'it''s ${10s}' people")
        );
        assert!(view.variables().eq(["name"]));
    }

    #[test]
    fn a_variable_must_be_taken_and_set() {
        let set = |_: &Group| Some(vec!["1".to_owned()]);
        assert_eq!(
            view("${nmae}").fill(set).unwrap_err(),
            "it does not take ${nmae}"
        );
        assert_eq!(
            view("${name}").fill(|_| None).unwrap_err(),
            "Named is not set"
        );
    }
}
