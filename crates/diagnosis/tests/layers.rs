//! No module of this crate imports, by any way round, one that imports it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The modules that a file or a directory names after `crate::`, tests aside.
fn imports(path: &Path) -> BTreeSet<String> {
    if path.is_dir() {
        let files = path.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let files = files.filter(|file| !file.ends_with("tests.rs"));
        return files.flat_map(|file| imports(&file)).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let paths = code
        .lines()
        .filter_map(|line| line.strip_prefix("use crate::"));
    let names = paths.flat_map(|path| match path.strip_prefix('{') {
        Some(list) => Vec::from_iter(list.split([',', ' ', '}'])),
        None => Vec::from_iter(path.split([':', ';']).next()),
    });
    names.map(str::to_owned).collect()
}

#[test]
fn modules_import_each_other_in_one_direction() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let paths = source
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let name = |path: &Path| path.file_stem().unwrap().to_string_lossy().into_owned();
    let mut left = BTreeMap::from_iter(paths.map(|path| (name(&path), imports(&path))));
    assert!(left["cures"].contains("clue"));
    let is_lowest = |left: &BTreeMap<String, BTreeSet<String>>, module: &String| {
        (left[module].iter()).all(|used| used == module || !left.contains_key(used))
    };
    while let Some(lowest) = left.keys().find(|module| is_lowest(&left, module)).cloned() {
        left.remove(&lowest);
    }
    assert!(left.is_empty(), "a circle is among {left:#?}");
}
