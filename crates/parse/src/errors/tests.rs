use fastrand::Rng;

use super::*;

const STAMP: &str = "[02/Mar/2026:11:00:00.500000000 +0100]";

/// Each message with its kind, agreement, peer, suffix and code.
const MESSAGES: [(&str, &str); 12] = [
    (
        r#"- ERR - NSMMReplicationPlugin - bind_and_check_pwp - agmt="cn=to two" (ldap2:389) - Replication bind with SIMPLE auth failed: LDAP error 49 (Invalid credentials) ()"#,
        "bind_failed|to two|ldap2:389||49",
    ),
    (
        r#"NSMMReplicationPlugin - agmt="cn=meToldap2" (ldap2:389): Replication bind with GSSAPI auth failed: LDAP error -2 (Local error)"#,
        "bind_failed|meToldap2|ldap2:389||-2",
    ),
    (
        r#"- ERR - NSMMReplicationPlugin - bind_and_check_pwp - agmt="cn=a" (b:389) - Replication bind with SIMPLE auth failed: LDAP error -1 (Can't contact LDAP server) ()"#,
        "unreachable|a|b:389||-1",
    ),
    (
        r#"- ERR - slapi_ldap_bind - Could not send bind request for id [cn=m] authentication mechanism [SIMPLE]: error -1 (Can't contact LDAP server), system error 0 (no error), network error 107 (Transport endpoint is not connected, host "192.0.2.3:389")"#,
        "unreachable||192.0.2.3:389||107",
    ),
    (
        r#"- ERR - slapi_ldap_bind - Could not send bind request for id [cn=m] authentication mechanism [SIMPLE]: error -1 (Can't contact LDAP server), system error 0 (no error), network error 11 (Resource temporarily unavailable, host "b.example.com:636")"#,
        "tls_failed||b.example.com:636||11",
    ),
    (
        r#"agmt="cn=a" (b:389) - Can't locate CSN 6b2783c7000a000c0000 in the changelog (DB rc=-30988)."#,
        "changelog_purged|a|b:389||",
    ),
    (
        r#"- INFO - NSMMReplicationPlugin - repl5_tot_run - Finished total update of replica "agmt="cn=a" (192:389)". Sent 1 entries."#,
        "init_finished|a|192:389||",
    ),
    (
        r#"- ERR - NSMMReplicationPlugin - f - conn=8 op=2 replica="o=x": Unable to acquire replica: error: permission denied"#,
        "not_permitted|||o=x|",
    ),
    (
        "- 389-Directory/1.3.4.0 B2016.215.1556 starting up",
        "started||||",
    ),
    ("- INFO - a_plugin - the thread is starting up", "other||||"),
    (
        "- NOTICE - f - Replica o=x is going offline; disabling replication",
        "offline|||o=x|",
    ),
    (
        r#"- ERR - log_result - Internal unindexed search: search base="o=x" filter="(cn=" slapd stopped")""#,
        "other||||",
    ),
];

fn entries(log: &[u8], may_grow: bool) -> (Vec<Entry>, Option<(u64, u64)>) {
    let mut entries = Entries::new(log, may_grow);
    let all = std::iter::from_fn(|| entries.read().unwrap()).collect();
    (all, entries.unreadable)
}

fn message(text: &str) -> Message {
    entries(format!("{STAMP} {text}\n").as_bytes(), true).0[0].message()
}

/// A message in any of the three formats.
fn spelled(dice: &mut Rng, text: &str) -> String {
    let parts: Vec<&str> = text.splitn(3, " - ").collect();
    let [severity, subsystem, msg] = parts[..] else {
        return format!("{STAMP} {text}\n");
    };
    let json = serde_json::json!({
        "local_time": "2026-03-02T11:00:00.500000000 +0100",
        "severity": severity.trim_start_matches("- "), "subsystem": subsystem, "msg": format!("{msg}\n"),
    });
    match dice.u8(..3) {
        0 if text.starts_with("- ") => format!("{json}\n"),
        1 if text.starts_with("- ") => format!("{json:#}\n"),
        _ => format!("{STAMP} {text}\r\ncn: a line that continues it\n"),
    }
}

#[test]
fn messages_mean_what_they_say() {
    for (text, expected) in MESSAGES {
        let own = message(text);
        let code = own.code.map(|code| code.to_string());
        let parts = [own.agreement, own.peer, own.suffix, code].map(Option::unwrap_or_default);
        assert_eq!(format!("{}|{}", own.kind.name(), parts.join("|")), expected);
    }
}

#[test]
fn every_format_gives_the_same_and_a_cut_log_gives_its_beginning() {
    for seed in 0..300 {
        let dice = &mut Rng::with_seed(seed);
        let header = "\t389-Directory/2.3.1 B2025.016.1616\n\ta:389 (/etc/dirsrv/slapd-a)\n\n";
        let log = header.to_owned() + &MESSAGES.map(|(text, _)| spelled(dice, text)).concat();
        let (whole, unreadable) = entries(log.as_bytes(), true);
        assert!(
            whole
                .iter()
                .map(Entry::message)
                .eq(MESSAGES.map(|(text, _)| message(text))),
            "{log}"
        );
        assert!(
            (whole.iter()).all(|own| (own.time, own.zone) == (1_772_445_600_500_000_000, 3_600))
        );
        assert_eq!((unreadable, zone_of(log.as_bytes())), (None, Some(3_600)));
        let (part, unreadable) = entries(&log.as_bytes()[..dice.usize(..log.len())], true);
        assert!(whole.starts_with(&part) && unreadable.is_none(), "{seed}");
    }
}

#[test]
fn a_damaged_line_is_counted_and_a_long_one_is_cut() {
    let long = "é".repeat(LONGEST_LINE);
    let log = format!("[02/Mar/20\n{{\"msg\":\n{STAMP} - ERR - {long}\n{STAMP} - INFO - last");
    let (all, unreadable) = entries(log.as_bytes(), false);
    assert_eq!((unreadable, all[1].line), (Some((2, 0)), 3));
    assert!(all[0].message().text.len() <= LONGEST_MESSAGE + '…'.len_utf8());
}

#[test]
fn nothing_that_may_be_a_secret_is_kept() {
    for text in [
        "- ERR - f - value of userPassword: hunter2",
        "- ERR - f - nsDS5ReplicaCredentials=hunter2",
        "- ERR - f - cannot decode {AES-TUhN}hunter2",
        "- DEBUG - NSMMReplicationPlugin - f - hunter2",
        "- DEBUG - NSMMReplicationPlugin - windows sync - f - hunter2",
        "- DEBUG - the value is hunter2 - so",
    ] {
        assert!(
            !format!("{:?}", message(text)).contains("hunter2"),
            "{text}"
        );
    }
    assert!(
        message(MESSAGES[0].0)
            .text
            .ends_with("(Invalid credentials) ()")
    );
}

#[test]
fn repeats_have_one_shape() {
    let [a, b, c] = ["conn=8 op=2 b", "conn=9 op=31 b", "conn=8 op=2 c"].map(message);
    assert!(a.shape().eq(b.shape()) && !a.shape().eq(c.shape()));
}

#[test]
fn a_closing_brace_waits_for_its_newline_while_the_log_may_grow() {
    let log =
        "{\n\"local_time\":\"2026-03-02T11:00:00 +0100\",\"severity\":\"ERR\",\"msg\":\"a\"\n}";
    let counts = [true, false].map(|may_grow| entries(log.as_bytes(), may_grow).0.len());
    assert_eq!(counts, [0, 1]);
}

/// Stored messages are read again by each later catalogue.
#[test]
fn a_message_that_is_cut_at_a_secret_is_still_the_same_message() {
    for known in dslag_catalogue::all() {
        let stored = message(&format!("- ERR - {}", known.sample)).text;
        let read = dslag_catalogue::Line::read(&stored).message;
        assert!(read.is_some_and(|own| std::ptr::eq(own, known)), "{stored}");
    }
}
