//! Reads the TOML of the settings file. Its messages quote no line, since a URL there may hold a secret.

use std::path::Path;

use toml::{Table, Value};

use crate::failure::Usage;

/// Each key that stands for the flag of its name, with the commands that take it from the file.
const FLAGS: [(&str, &[&str]); 17] = [
    ("suffixes", READING),
    ("address", READING),
    ("clock-offset", READING),
    ("grace", READING),
    ("utc-offset", READING),
    ("memory-limit", READING),
    ("sudo", FETCHING),
    ("ssh-timeout", FETCHING),
    ("ssh-config", FETCHING),
    ("warn", &["check", "report", "serve"]),
    ("crit", &["check", "report", "serve"]),
    ("last", &["check"]),
    ("max-age", &["check"]),
    ("objective", &["check"]),
    ("timeout", &["check"]),
    ("keep", &["upkeep"]),
    ("strict", &["ingest"]),
];
const READING: &[&str] = &["report", "trace", "query", "check", "serve", "upkeep"];
const FETCHING: &[&str] = &["ingest", "report", "trace", "query", "check", "serve"];
const SWITCHES: [&str; 2] = ["sudo", "strict"];
const LISTS: [&str; 4] = ["sources", "suffixes", "address", "clock-offset"];

#[derive(Default)]
pub struct File {
    pub sources: Vec<String>,
    pub dataset: Option<String>,
    pub flags: Vec<Flag>,
}

pub struct Flag {
    pub name: &'static str,
    pub commands: &'static [&'static str],
    /// As they would be typed.
    pub arguments: Vec<String>,
}

impl Flag {
    /// It says how to reach hosts, and so holds whichever are read.
    pub fn is_of_ssh(&self) -> bool {
        self.commands == FETCHING
    }
}

impl File {
    /// A relative path in it starts from its directory.
    pub fn parse(text: &str, path: &Path) -> Result<File, Usage> {
        let mistake = |what: String| Usage(format!("{}: {what}", path.display()));
        let table: Table = text.parse().map_err(|error: toml::de::Error| {
            let before = error.span().and_then(|span| text.get(..span.start));
            let line = before.unwrap_or_default().matches('\n').count() + 1;
            mistake(format!(
                "line {line} is not TOML: {}\nWrite key = \"value\".",
                error.message()
            ))
        })?;
        let (mut file, directory) = (File::default(), path.parent().unwrap_or(path));
        for (typed, value) in &table {
            let key = match &*typed.replace('_', "-") {
                "addresses" => "address".to_owned(),
                "clock-offsets" => "clock-offset".to_owned(),
                key => key.to_owned(),
            };
            let flag = FLAGS.iter().find(|(name, _)| *name == key);
            if flag.is_none() && key != "sources" && key != "dataset" {
                let keys = FLAGS.map(|(name, _)| name).join(", ");
                return Err(mistake(format!(
                    "there is no key {typed:?}\nThe keys are sources, dataset, {keys}."
                )));
            }
            let values = values(&key, value).ok_or_else(|| {
                let wanted = if LISTS.contains(&&*key) {
                    "a list of texts"
                } else {
                    "one value"
                };
                mistake(format!(
                    "{typed} is given a value of type {}\nGive it {wanted}.",
                    value.type_str()
                ))
            })?;
            let anchored = || values.iter().flatten().map(|text| anchor(text, directory));
            match flag {
                None if key == "sources" => file.sources.extend(anchored()),
                None => file.dataset = anchored().next(),
                Some((name, commands)) => {
                    let argument = |value: &Option<String>| match value {
                        Some(path) if key == "ssh-config" => {
                            format!("--{name}={}", directory.join(path).display())
                        }
                        Some(value) => format!("--{name}={value}"),
                        None => format!("--{name}"),
                    };
                    let arguments = values.iter().map(argument).collect();
                    file.flags.push(Flag {
                        name,
                        commands,
                        arguments,
                    });
                }
            }
        }
        Ok(file)
    }
}

/// One for each time that the flag would be typed. A table has `NAME=VALUE`s.
fn values(key: &str, value: &Value) -> Option<Vec<Option<String>>> {
    let all = |texts: Vec<String>| texts.into_iter().map(Some).collect();
    match value {
        Value::Boolean(is_on) if SWITCHES.contains(&key) => {
            Some(Vec::from_iter(is_on.then_some(None)))
        }
        Value::Table(table) if LISTS.contains(&key) => {
            let named = |(name, value)| {
                Some(
                    texts(value)?
                        .into_iter()
                        .map(move |text| format!("{name}={text}")),
                )
            };
            let lists: Option<Vec<_>> = table.iter().map(named).collect();
            Some(all(lists?.into_iter().flatten().collect()))
        }
        Value::Array(_) if !LISTS.contains(&key) => None,
        _ => texts(value).map(all),
    }
}

fn texts(value: &Value) -> Option<Vec<String>> {
    let one = |value: &Value| match value {
        Value::String(text) => Some(text.clone()),
        Value::Integer(number) => Some(number.to_string()),
        Value::Float(number) => Some(number.to_string()),
        _ => None,
    };
    match value {
        Value::Array(values) => values.iter().map(one).collect(),
        _ => Some(vec![one(value)?]),
    }
}

/// Of `PATH` or `NAME=PATH`.
fn anchor(text: &str, directory: &Path) -> String {
    let (name, path) = dslag_store::split_name(text.as_ref()).unzip();
    let path = path.and_then(Path::to_str).unwrap_or(text);
    if path.contains("://") || path.starts_with('~') {
        return text.to_owned();
    }
    let name = name.map(|name| format!("{name}=")).unwrap_or_default();
    format!("{name}{}", directory.join(path).display())
}
