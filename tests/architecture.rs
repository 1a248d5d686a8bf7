//! Dependencies point one way: between the crates, and between a crate's modules.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

/// Who uses whom.
type Graph = BTreeMap<String, BTreeSet<String>>;

/// What a crate must not need, even through another, unless a feature asks for it.
const MUST_NOT_NEED: [(&str, &[&str]); 11] = [
    ("model", &["input", "arrow"]),
    ("parse", &["ssh", "arrow", "parquet"]),
    ("explain", &["dataset"]),
    ("ssh", &["input"]),
    ("encode", &["input", "arrow", "object_store"]),
    ("dataset", &["ssh", "ingest", "datafusion"]),
    ("ingest", &["diagnosis", "datafusion"]),
    ("engine", &["csn", "input", "dataset"]),
    ("diagnosis", &["input", "arrow", "datafusion"]),
    ("query", &["report"]),
    ("report", &["input", "diagnosis", "arrow", "datafusion"]),
];

/// Their central types and those types' parts are declared in modules that name each other.
const WITH_CIRCLES: [&str; 2] = ["dataset", "engine"];

fn crates() -> impl Iterator<Item = (String, PathBuf)> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let entries = directory.read_dir().unwrap().map(Result::unwrap);
    entries.map(|entry| (entry.file_name().into_string().unwrap(), entry.path()))
}

fn reached(graph: &Graph, from: &str) -> BTreeSet<String> {
    let (mut reached, mut open) = (BTreeSet::new(), vec![from]);
    while let Some(next) = open.pop() {
        let used = graph.get(next).into_iter().flatten();
        open.extend(
            used.filter(|own| reached.insert((*own).clone()))
                .map(String::as_str),
        );
    }
    reached
}

#[test]
fn no_crate_needs_what_it_should_not_know() {
    let needs = |(name, path): (String, PathBuf)| {
        let manifest = fs::read_to_string(path.join("Cargo.toml")).unwrap();
        let manifest: toml::Table = toml::from_str(&manifest).unwrap();
        let all = manifest.get("dependencies").and_then(toml::Value::as_table);
        let needed = (all.into_iter().flatten()).filter(|(_, own)| own.get("optional").is_none());
        let names = needed.map(|(own, _)| own.trim_start_matches("dslag-").to_owned());
        (name, names.collect())
    };
    let graph: Graph = crates().map(needs).collect();
    assert!(reached(&graph, "cli").contains("datafusion"));
    for (name, forbidden) in MUST_NOT_NEED {
        let needed = reached(&graph, name);
        assert!(graph.contains_key(name));
        for other in forbidden {
            assert!(!needed.contains(*other), "{name} needs {other}");
        }
    }
    let page = include_str!("../docs/architecture.md");
    for name in graph.keys() {
        assert!(
            page.contains(&format!("| `{name}` |")),
            "{name} has no invariant"
        );
    }
}

/// Without comments and tests.
fn code_under(path: &Path) -> String {
    if path.is_dir() {
        let entries = path.read_dir().unwrap();
        return entries
            .map(|entry| code_under(&entry.unwrap().path()))
            .collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let is_test = text.contains("#[test]") && !text.contains("mod tests {");
    let lines = text
        .lines()
        .take_while(|line| !is_test && *line != "mod tests {");
    let code = lines.filter(|line| !line.trim_start().starts_with("//"));
    code.map(|line| format!("{line}\n")).collect()
}

/// The modules at the top of a crate. A name that `lib.rs` hands on counts as its module's.
fn modules(source: &Path) -> Graph {
    let paths = Regex::new(r"crate::(\w+|\{[^;]*)").unwrap();
    let handed_on = Regex::new(r"use (\w+)::([^;]*);").unwrap();
    let word = Regex::new(r"\w+").unwrap();
    let root = code_under(&source.join("lib.rs"));
    let mut homes = BTreeMap::new();
    for found in handed_on.captures_iter(&root) {
        let (_, [module, names]) = found.extract();
        homes.extend(word.find_iter(names).map(|name| (name.as_str(), module)));
    }
    let mut graph = Graph::new();
    for entry in source.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let (module, code) = (
            path.file_stem().unwrap().to_str().unwrap(),
            code_under(&path),
        );
        let names = paths
            .find_iter(&code)
            .flat_map(|path| word.find_iter(path.as_str()));
        let used = names.map(|name| *homes.get(name.as_str()).unwrap_or(&name.as_str()));
        let others = used.filter(|own| *own != module).map(str::to_owned);
        graph.entry(module.to_owned()).or_default().extend(others);
    }
    graph
}

#[test]
fn modules_do_not_import_each_other_in_circles() {
    for (name, path) in crates() {
        let graph = modules(&path.join("src"));
        let is_in_circle = |module: &&String| reached(&graph, module).contains(*module);
        let circle: Vec<&String> = graph.keys().filter(is_in_circle).collect();
        let is_known = WITH_CIRCLES.contains(&name.as_str());
        assert_eq!(!circle.is_empty(), is_known, "{name}: {circle:?}");
    }
}
