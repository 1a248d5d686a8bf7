use std::path::Path;

use dslag_engine::Variables;
use dslag_store::{IngestOptions, Keep, ingest_temporary};

use super::VIEWS;
use crate::variables::Thresholds;
use crate::{Options, Resources, Session};

/// Runs `work` on a sample, with the stack that planning takes in a debug build.
pub(super) fn on_sample(sample: &str, work: impl AsyncFnOnce(Session) + Send) {
    const STACK_BYTES: usize = 64 << 20;
    let logs = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../samples")
        .join(sample);
    let (dataset, _) =
        ingest_temporary(&[logs], Keep::Everything, IngestOptions::default()).unwrap();
    let snapshot = dataset.snapshot(None).unwrap();
    let run = || {
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        let runtime = builder.thread_stack_size(STACK_BYTES).enable_all().build();
        runtime.unwrap().block_on(async {
            let session = Session::open(
                &dataset,
                &snapshot,
                Options::default(),
                Resources::default(),
            );
            work(session.await.unwrap()).await
        })
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn_scoped(scope, run).unwrap();
    });
}

#[test]
fn each_view_takes_just_the_variables_that_it_names() {
    for view in VIEWS {
        for name in view.variables() {
            let groups = view
                .takes
                .iter()
                .filter(|group| group.variables.contains(&name));
            assert_eq!(groups.count(), 1, "{} names ${{{name}}}", view.name);
        }
        for group in view.takes.iter().filter(|own| **own != Thresholds::GROUP) {
            let is_used = view.variables().any(|name| group.variables.contains(&name));
            assert!(is_used, "{} does not need {}", view.name, group.name);
        }
    }
}

#[test]
fn each_file_is_a_view() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("sql");
    let files = root
        .read_dir()
        .unwrap()
        .flat_map(|entry| entry.unwrap().path().read_dir());
    for path in files.flatten().map(|entry| entry.unwrap().path()) {
        let sql = std::fs::read_to_string(&path).unwrap();
        let is_listed = VIEWS.iter().any(|view| view.sql == sql);
        assert_eq!(is_listed, path.extension().unwrap() == "sql", "{path:?}");
    }
}

/// Also those that only rare logs need, each in the scope in which a report would read it.
#[test]
fn each_view_finds_its_variables_and_tables() {
    on_sample("v3", async |session| {
        for view in VIEWS {
            let run = async {
                let mut rows = session.view(view.name).await?;
                while rows.next().await?.is_some() {}
                crate::Result::Ok(())
            };
            run.await
                .unwrap_or_else(|error| panic!("{}: {error}", view.name));
        }
    });
}

#[test]
fn views_are_narrow_and_name_their_thresholds() {
    const WIDEST: usize = 140;
    for view in VIEWS {
        let widest = view.sql.lines().map(|line| line.chars().count()).max();
        assert!(widest <= Some(WIDEST), "{} is too wide", view.name);
        for part in view.sql.split("${").skip(1) {
            let is_unit = part.starts_with("1s}") || part.starts_with("1ms}");
            let is_bare = part.starts_with(|first: char| first.is_ascii_digit()) && !is_unit;
            assert!(!is_bare, "{} has a duration without a name", view.name);
        }
    }
    for name in dslag_thresholds::NAMES {
        let mut named = VIEWS.iter().flat_map(|view| view.variables());
        assert!(named.any(|own| own == *name), "no view names {name}");
    }
}
