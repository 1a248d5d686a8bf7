//! The settings file. Its keys become the flags that were not typed, so both are read by the same code.

mod file;

use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use dslag_store::Location;
use file::{File, Flag};

use crate::commands::{Cli, report};
use crate::console;
use crate::defaults::{self, Defaults};
use crate::failure::{self, Usage};
use crate::paths::is_path;

const USUAL: &str = "/etc/dslag.toml";

/// The command line, completed from the file. `typed` is what it says by itself.
pub fn complete(typed: &ArgMatches) -> Result<Cli> {
    let (mut own, mut command) = (typed, "");
    while let Some((name, matches)) = own.subcommand() {
        (own, command) = (matches, name);
    }
    let given = own.get_one::<PathBuf>("config");
    // Only a command that can take a dataset has a use for the file.
    if own.try_get_raw("dataset").is_err() {
        return Ok(Cli::from_arg_matches(typed)?);
    }
    let path = given.map_or(Path::new(USUAL), PathBuf::as_path);
    let dataset = ["dataset", "directory"].map(|id| own.try_get_one::<String>(id).ok().flatten());
    let dataset = dataset.into_iter().flatten().next();
    let names_data = command != "ingest" && (dataset.is_some() || !paths(own).is_empty());
    let is_needless = names_data || dataset.is_some() || command == "serve";
    let mut file = match fs::read_to_string(path) {
        Ok(text) => File::parse(&text, path)?,
        Err(error) if given.is_none() && error.kind() == ErrorKind::NotFound => File::default(),
        Err(error) if given.is_none() && is_needless => {
            console::warn(&format!(
                "{USUAL} cannot be read, so none of its settings apply: {error}"
            ));
            File::default()
        }
        Err(error) => return Err(error).with_context(|| format!("cannot read {}", path.display())),
    };
    // The timer's unit can set it.
    file.dataset = (env::var("DSLAG_DATASET")
        .ok()
        .filter(|text| !text.is_empty()))
    .or(file.dataset);
    check(&file, path)?;

    // The usual file describes one fleet, and says nothing of other logs or datasets.
    let mut named = dataset.map(OsStr::new).into_iter().chain(paths(own));
    let is_its_dataset = named.any(|named| {
        file.dataset
            .as_ref()
            .is_some_and(|its| is_same_place(named, its))
    });
    let applies = given.is_some() || is_its_dataset || !names_data && command != "serve";
    let is_wanted = |flag: &&Flag| {
        let id = flag.name.replace('-', "_");
        let rivals: &[&str] = match flag.name {
            "sudo" => &["no_sudo"],
            "max-age" => &["snapshot"],
            _ if report::RECORDED.contains(&&*id) => &["again"],
            _ => &[],
        };
        flag.commands.contains(&command)
            && (applies || flag.is_of_ssh())
            && !rivals.iter().chain([&&*id]).any(|id| is_typed(own, id))
    };
    let added = file
        .flags
        .iter()
        .filter(is_wanted)
        .flat_map(|flag| &flag.arguments);
    let mut arguments: Vec<OsString> = env::args_os().collect();
    let end = arguments
        .iter()
        .position(|own| own == "--")
        .unwrap_or(arguments.len());
    arguments.splice(end..end, added.map(OsString::from));
    if applies {
        let File {
            sources, dataset, ..
        } = file;
        defaults::set(Defaults { sources, dataset });
    }
    Ok(Cli::from_arg_matches(
        &Cli::command().try_get_matches_from(arguments)?,
    )?)
}

fn is_typed(matches: &ArgMatches, id: &str) -> bool {
    matches.try_contains_id(id).unwrap_or(false)
        && matches.value_source(id) == Some(ValueSource::CommandLine)
}

/// However each is spelled: with a slash at its end, from another directory, or through a link.
fn is_same_place(typed: &OsStr, dataset: &str) -> bool {
    let place = |text: &str| match text.parse().ok()? {
        Location::Directory(path) => Some(Location::Directory(
            path.canonicalize()
                .or_else(|_| std::path::absolute(&path))
                .ok()?,
        )),
        bucket => Some(bucket),
    };
    typed
        .to_str()
        .and_then(place)
        .is_some_and(|typed| Some(typed) == place(dataset))
}

/// Those that were typed, also where a list of values has swallowed them.
fn paths(matches: &ArgMatches) -> Vec<&OsStr> {
    let values = |id| matches.try_get_raw(id).ok().flatten().into_iter().flatten();
    let lists = [
        "operands",
        "suffixes",
        "address",
        "clock_offset",
        "output_format",
    ];
    let strays = lists
        .into_iter()
        .flat_map(values)
        .filter(|text| *text != "-" && is_path(text));
    values("log_dirs").chain(strays).collect()
}

/// Fails for a bad value of any key, whichever command runs, so that a mistake shows at once.
fn check(file: &File, path: &Path) -> Result<(), Usage> {
    for flag in &file.flags {
        let command = flag.commands[0];
        let words = ["dslag"]
            .into_iter()
            .chain((command == "upkeep").then_some("dataset"))
            .chain([command]);
        let arguments = words.chain(flag.arguments.iter().map(String::as_str));
        let parsed = Cli::command()
            .try_get_matches_from(arguments)
            .and_then(|own| Cli::from_arg_matches(&own));
        let fault = match parsed {
            Ok(cli) => cli
                .command
                .check_values()
                .err()
                .map(|error| failure::message(&error)),
            Err(mistake) => Some(failure::in_one_line(&mistake)),
        };
        if let Some(fault) = fault {
            return Err(Usage(format!(
                "{}: the key {} is wrong: {fault}",
                path.display(),
                flag.name
            )));
        }
    }
    Ok(())
}
