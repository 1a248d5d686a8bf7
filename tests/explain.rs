//! `dslag explain`. Its crate's own tests hold the forms of pasted text.

use std::fs;

use serde_json::json;

use crate::support::{assert_contains, dslag, temp_dir};

const LINE: &str = "[02/Mar/2026:09:55:00.0 +0000] - ERR - NSMMReplicationPlugin - bind_and_check_pwp - \
    agmt=\"cn=to-paris\" (paris:389): Replication bind with SIMPLE auth failed: LDAP error 49 (Invalid credentials) ()";

#[test]
fn takes_text_a_file_or_stdin() {
    let directory = temp_dir();
    let file = directory.path().join("paste.txt");
    fs::write(&file, LINE).unwrap();
    let explain = || dslag("explain --json");
    let answers = [
        explain().arg(LINE),
        explain().arg(&file),
        explain().arg("-").stdin(LINE),
    ]
    .map(|own| own.ok().json());
    assert!(answers.iter().all(|own| *own == answers[0]));
    let answer = &answers[0][0];
    assert_eq!(
        (&answer["cause"], &answer["harmless"]),
        (&json!("bind_failed"), &json!(false))
    );
    for key in ["text", "meaning", "next_step"] {
        assert_contains(answer[key].as_str().unwrap(), "paris");
    }
    assert!(
        !dslag("explain --anonymous")
            .arg(LINE)
            .ok()
            .stdout
            .contains("paris")
    );
}

#[test]
fn says_what_it_does_not_know_and_keeps_it_from_the_terminal() {
    let said = dslag("explain")
        .arg("my_plugin - \u{1b}[2J odd")
        .ok()
        .stdout;
    assert_contains(&said, "does not know");
    assert!(!said.contains('\u{1b}'));
}

#[test]
fn bad_input_is_named() {
    assert_contains(
        &dslag("explain /no/such/file").exits(1).stderr,
        "cannot read /no/such/file",
    );
    assert_contains(&dslag("explain").stdin("\n").exits(1).stderr, "no message");
    assert_contains(
        &dslag("explain").stdin("a\0b").exits(1).stderr,
        "not plain text",
    );
}
