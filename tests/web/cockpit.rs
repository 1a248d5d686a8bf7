use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{Capture, dslag, read_json, temp_dir};

#[test]
fn the_packages_command_answers_within_its_roots() {
    let (package, output, capture) = (temp_dir(), temp_dir(), Capture::named("skew"));
    let install = dslag("cockpit install").option("--destination", package.path());
    install
        .option("--root", &capture.directory)
        .option("--output-dir", output.path())
        .ok();
    assert!(read_json(package.path().join("manifest.json"))["tools"]["index"].is_object());

    let command: Vec<String> =
        serde_json::from_value(read_json(package.path().join("command.json"))).unwrap();
    let mut process = Command::new(&command[0])
        .args(&command[1..])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = process.stdin.take().unwrap();
    let mut lines = BufReader::new(process.stdout.take().unwrap()).lines();
    let mut exchange = |messages: &[Value]| -> Value {
        let text: String = messages
            .iter()
            .map(|message| format!("{message}\n"))
            .collect();
        input.write_all(text.as_bytes()).unwrap();
        serde_json::from_str(&lines.next().unwrap().unwrap()).unwrap()
    };
    let call = |id: u64, method: &str, parameters: Value| json!({ "id": id, "method": method, "parameters": parameters });
    let form = |name: &str| json!({ "source": { "log_dirs": capture.servers() }, "name": name, "logged_times": true });

    let refusal = exchange(&[call(1, "browse", json!({ "path": package.path() }))]);
    assert!(
        refusal["id"] == 1 && refusal["error"].as_str().unwrap().contains("outside"),
        "{refusal}"
    );
    let made = exchange(&[
        call(2, "run", form("cancelled")),
        json!({ "cancel": 2 }),
        call(3, "run", form("kept")),
    ]);
    assert_eq!(made["id"], 3);
    let opened = exchange(&[call(4, "report", json!({ "path": made["result"]["path"] }))]);
    capture.assert_figures(&opened["result"]["summary"]);
    assert!(!output.path().join("cancelled").exists());

    drop(input);
    assert!(process.wait().unwrap().success());
}
