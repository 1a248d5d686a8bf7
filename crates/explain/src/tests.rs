use dslag_catalogue::all;

use super::*;

fn causes(text: &str) -> Vec<(Option<&'static str>, Option<bool>)> {
    let answers = explain(text, false).into_iter();
    answers
        .map(|own| (own.cause.map(Cause::name), own.harmless))
        .collect()
}

fn wrapped(line: &str, width: usize, margin: &str) -> String {
    let (mut text, mut length) = (margin.to_owned(), 0);
    for word in line.split(' ') {
        if length > 0 && length + word.len() > width {
            text += &format!("\n{margin}");
            length = 0;
        }
        text += &format!("{word} ");
        length += word.len() + 1;
    }
    text + "\n"
}

#[test]
fn every_message_is_found_stamped_or_not_and_wrapped_or_quoted() {
    for seed in 0..3_000 {
        let dice = &mut fastrand::Rng::with_seed(seed);
        let message = &all()[dice.usize(..all().len())];
        let stamp = dice.choice([
            "",
            "[02/Mar/2026:09:55:00.000000000 +0000] - ERR - ",
            "Mar 02 09:55:00 ldap1 ns-slapd[71]: ",
        ]);
        let (width, margin) = (dice.usize(68..200), dice.choice(["", "> ", ">> ", "    "]));
        let text = wrapped(
            &format!("{}{}", stamp.unwrap(), message.sample),
            width,
            margin.unwrap(),
        );
        let text = [&*text, &text].join("\n");
        let answers = explain(&text, false);
        let found = Vec::from_iter(answers.iter().map(|own| (own.known, own.cause, own.count)));
        assert_eq!(found, [(true, message.cause, 2)], "{text}{answers:?}");
    }
}

#[test]
fn of_a_tools_output_only_the_statuses_are_explained() {
    let ipa = "ipa2.example.com: replica
  last init status: None
  last init ended: 1970-01-01 00:00:00+00:00
  last update status: Error (-1) Problem connecting to replica -
LDAP error: Can't contact LDAP server (connection error)
  last update ended: 1970-01-01 00:00:00+00:00
ipa3.example.com: replica
  last update status: Error (0) Replica acquired successfully: Incremental update succeeded";
    assert_eq!(
        causes(ipa),
        [(Some("unreachable"), Some(false)), (None, Some(true))]
    );
    assert!(explain(ipa, false)[0].meaning.contains("ipa2.example.com"));
    let dsconf = "Status For Agreement: \"to-two\" (ldap2.example.com:389)
Replica Enabled: on
Last Update Status: Error (1) Can't acquire busy replica
Last Init Status: unavailable
Replication Status: In Synchronization
Replication Lag Time: 00:00:00";
    assert_eq!(causes(dsconf), [(None, None), (None, Some(true))]);
}

#[test]
fn healthcheck_is_read_whole_or_cut() {
    let whole = r#"[{"result": "SUCCESS", "kw": {"msg": "fine"}},
{"result": "ERROR", "kw": {"key": "DSREPLLE0005", "status": "error (49) problem connecting to replica",
"msg": "The agreement under \"o=ipaca\" is not in synchronization.\nStatus message: {status}"
}}]"#;
    assert_eq!(causes(whole), [(Some("bind_failed"), Some(false))]);
    let cut = "\"key\": \"DSREPLLE0003\",\n\"msg\": \"It is not in synchronization.\\nStatus message: error (18) incremental update transient error.\"\n}";
    let answers = explain(cut, false);
    assert!(answers.len() == 1 && answers[0].meaning.contains("ended early"));
}

#[test]
fn a_csn_is_decoded_and_the_unknown_is_called_so() {
    let answers = explain(
        "csn=67c6d040000200070000\n\nmy_plugin - it is 3 o'clock",
        false,
    );
    assert!(
        answers[0]
            .meaning
            .contains("replica id 7 at 2025-03-04 10:04:48 UTC")
    );
    assert_eq!((answers[1].known, answers[1].harmless), (false, None));
}

#[test]
fn no_text_panics_or_shows_a_secret_and_an_anonymous_answer_names_nobody() {
    for seed in 0..2_000 {
        let dice = &mut fastrand::Rng::with_seed(seed);
        let mut chars = Vec::from_iter(all()[dice.usize(..all().len())].sample.chars());
        for _ in 0..dice.usize(..4) {
            let at = dice.usize(..chars.len());
            chars[at] = dice.choice(['"', 'é', '[', '\n', ':', '/', '{']).unwrap();
        }
        let text = String::from_iter(chars) + " userPassword: hush";
        assert!(
            !format!("{:?}", explain(&text, false)).contains("hush"),
            "{text}"
        );
        assert!(
            !format!("{:?}", explain(&text, true)).contains("ldap2"),
            "{text}"
        );
    }
}
