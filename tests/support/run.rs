use std::ffi::OsStr;
use std::io::{Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

/// As [`as_typed`], but a check that names no age takes logs of any age, since captures are old.
pub fn dslag(words: &str) -> Dslag {
    match words.split(' ').next() == Some("check") && !words.contains("--max-age") {
        true => as_typed(words).option("--max-age", "none"),
        false => as_typed(words),
    }
}

/// A command line of the binary, begun with `words`, which are split at spaces.
pub fn as_typed(words: &str) -> Dslag {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dslag"));
    command.args(words.split_whitespace()).stdin(Stdio::null());
    command.env_remove("COLUMNS");
    Dslag(command)
}

#[must_use]
pub struct Dslag(Command);

/// What a finished command printed.
#[derive(Debug)]
pub struct Run {
    /// Absent if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Dslag {
    pub fn arg(self, arg: impl AsRef<OsStr>) -> Dslag {
        self.args([arg])
    }

    pub fn args(mut self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Dslag {
        self.0.args(args);
        self
    }

    pub fn option(self, name: &str, value: impl AsRef<OsStr>) -> Dslag {
        self.arg(name).arg(value)
    }

    pub fn paths(self, paths: &[impl AsRef<Path>]) -> Dslag {
        self.args(paths.iter().map(AsRef::as_ref))
    }

    pub fn log_dirs(self, paths: &[impl AsRef<Path>]) -> Dslag {
        self.arg("--log-dirs").paths(paths)
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Dslag {
        self.0.env(name, value);
        self
    }

    pub fn within(mut self, directory: &Path) -> Dslag {
        self.0.current_dir(directory);
        self
    }

    pub fn stdin(mut self, bytes: impl AsRef<[u8]>) -> Dslag {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(bytes.as_ref()).unwrap();
        file.rewind().unwrap();
        self.0.stdin(file);
        self
    }

    /// For tests that spawn, pipe or kill.
    pub fn into_command(self) -> Command {
        self.0
    }

    /// Runs to the end. A panic of the binary fails the test.
    #[track_caller]
    pub fn run(mut self) -> Run {
        let output = self.0.output().unwrap();
        let run = Run {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        };
        assert!(
            !run.stderr.contains("panicked at"),
            "{:?}\n{}",
            self.0,
            run.stderr
        );
        run
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Run {
        let line = format!("{:?}", self.0);
        let run = self.run();
        assert_eq!(run.code, Some(code), "{line}\n{}{}", run.stdout, run.stderr);
        run
    }

    #[track_caller]
    pub fn ok(self) -> Run {
        self.exits(0)
    }
}

impl Run {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}
