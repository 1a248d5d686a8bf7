//! The shell, on a terminal that util-linux's `script` provides.

use std::fs;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::{Capture, TempDir, assert_contains, file_names, temp_dir};

struct Shell {
    script: Child,
    scratch: TempDir,
}

impl Shell {
    fn start() -> Shell {
        let scratch = temp_dir();
        let script = Command::new("script")
            .args([
                "-qec",
                r#"exec "$DSLAG" query --log-dirs "$LOGS""#,
                "/dev/null",
            ])
            .env("DSLAG", env!("CARGO_BIN_EXE_dslag"))
            .env("LOGS", Capture::named("skew").directory)
            .envs([
                ("SHELL", "/bin/sh"),
                ("TERM", "dumb"),
                ("XDG_STATE_HOME", "/dev/null"),
            ])
            .env("TMPDIR", scratch.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut shell = Shell { script, scratch };
        shell.prompt();
        shell
    }

    fn press(&mut self, keys: &str) {
        let keyboard = self.script.stdin.as_mut().unwrap();
        keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// What it shows up to its next prompt.
    fn prompt(&mut self) -> String {
        let (screen, mut shown) = (self.script.stdout.as_mut().unwrap(), Vec::new());
        while !shown.ends_with(b"dslag> ") {
            let mut byte = [0];
            let read = screen.read_exact(&mut byte);
            assert!(read.is_ok(), "it ended: {}", shown.escape_ascii());
            shown.extend(byte);
        }
        String::from_utf8_lossy(&shown).into_owned()
    }

    fn ask(&mut self, line: &str) -> String {
        self.press(&format!("{line}\n"));
        self.prompt()
    }

    /// Each of its processes, with the hundredths of a second that it has computed.
    fn processes(&self) -> Vec<(u32, u64)> {
        let stat = |entry: fs::DirEntry| {
            let stat = fs::read_to_string(entry.path().join("stat")).ok()?;
            let fields: Vec<&str> = stat.rsplit_once(") ")?.1.split(' ').collect();
            let id: u32 = entry.file_name().to_str()?.parse().ok()?;
            Some((id, fields[1].parse().ok()?, fields[11].parse().ok()?))
        };
        let entries = fs::read_dir("/proc").unwrap().flatten();
        let all: Vec<(u32, u32, u64)> = entries.filter_map(stat).collect();
        let children = |parent| all.iter().filter(move |process| process.1 == parent);
        let shell = children(self.script.id()).next().unwrap();
        let own = [shell].into_iter().chain(children(shell.0));
        own.map(|process| (process.0, process.2)).collect()
    }
}

#[test]
fn ctrl_c_stops_a_join_that_never_gives_way_and_the_shell_goes_on() {
    let mut shell = Shell::start();
    shell.ask(".format csv");
    assert_contains(&shell.ask("SELECT nothing FROM servers;"), "error: ");
    shell.ask("CREATE VIEW kept AS SELECT * FROM servers;");
    let (worker, before) = shell.processes()[1];
    shell.press(
        "SELECT count(*) FROM operations a, operations b, operations c \
         WHERE a.line + b.line + c.line < 0;\n",
    );
    while shell.processes()[1].1 < before + 150 {
        std::thread::sleep(Duration::from_millis(50));
    }
    shell.press("\x03");
    assert_contains(&shell.prompt(), "cancelled");
    assert!(shell.processes().iter().all(|(id, _)| *id != worker));

    let answer = shell.ask("SELECT count(*) AS n, 'x' AS x FROM kept;");
    assert_contains(&answer, "4,x");
    shell.press(".quit\n");
    assert!(shell.script.wait().unwrap().success());
    assert!(file_names(shell.scratch.path()).is_empty());
}
