use super::*;
use crate::{Chunks, LONGEST_LINE};

const CSN: &str = "67c6d040000000010000";
const START: &str = "EXT oid=\"2.16.840.1.113730.3.5.12\"";
const END: &str = "EXT oid=\"2.16.840.1.113730.3.5.5\"";

/// Everything that a sink is given, as text.
#[derive(Debug, Default, PartialEq)]
struct Seen {
    operations: Vec<String>,
    writes: Vec<String>,
    sessions: Vec<String>,
    signs: Vec<String>,
    unreadable: Vec<(u64, bool)>,
    restarts: usize,
    overflows: usize,
}

impl Sink for Seen {
    fn operation(&mut self, operation: &Operation) {
        let Operation { op, place, .. } = operation;
        let kind = operation.kind.map(|kind| kind.name());
        let [kind, dn, bind_dn, peer] =
            [kind, operation.dn, operation.bind_dn, operation.peer].map(|text| text.unwrap_or("-"));
        let err = operation
            .outcome
            .map_or("-".into(), |outcome| outcome.err.to_string());
        self.operations.push(format!(
            "line {} op {op} {kind} {dn} as {bind_dn} from {peer} err {err}",
            place.line
        ));
    }

    fn write(&mut self, write: &Write) -> i64 {
        let [dn, peer, sid] =
            [write.dn, write.sender.peer, write.sender.sid].map(|text| text.unwrap_or("-"));
        self.writes.push(format!(
            "{dn} {:?} {peer} {sid} err {}",
            write.replicated, write.err
        ));
        self.writes.len() as i64
    }

    fn session(&mut self, _: u64, _: Sender, session: &Session) {
        let [ended, abandoned] =
            [session.ended, session.abandoned].map(|time| time.map(|time| time / SECOND % 60));
        let Session {
            line,
            changes,
            route,
            ..
        } = session;
        self.sessions.push(format!(
            "line {line} ended {ended:?} abandoned {abandoned:?} changes {changes} route {route:?}"
        ));
    }

    fn sign(&mut self, sign: &Sign) {
        let [from, to] = [sign.time, sign.until].map(|time| time / SECOND % 60);
        (self.signs).push(format!("{} {from}-{to}", sign.kind.name()));
    }

    fn restarted(&mut self) {
        self.restarts += 1;
    }

    fn overflowed(&mut self) {
        self.overflows += 1;
    }
}

/// Line `n` is stamped with second `n`.
fn log(lines: &[&str]) -> String {
    let stamped = |(at, line)| {
        format!(
            "[04/Mar/2025:10:04:{:02}.000000000 +0000] conn={line}\n",
            at + 1
        )
    };
    lines.iter().enumerate().map(stamped).collect()
}

/// With `pause`, the pairer is saved and restored after every batch.
fn read(log: &[u8], chunk_bytes: usize, pause: bool) -> Seen {
    let (mut pairer, mut seen, mut line) = (Pairer::default(), Seen::default(), 1);
    let (mut chunks, mut batch) = (Chunks::new(log, 0, chunk_bytes), Batch::default());
    while chunks.fill(&mut batch).unwrap() {
        batch.parse();
        pairer.pair(&batch, &"access".into(), line, &mut seen);
        seen.unreadable.extend(
            batch
                .unreadable()
                .iter()
                .map(|bad| (line + u64::from(bad.line), bad.too_long)),
        );
        line += u64::from(batch.lines());
        if pause {
            pairer = serde_json::from_str(&serde_json::to_string(&pairer).unwrap()).unwrap();
        }
    }
    pairer.show_unfinished(&mut seen);
    seen
}

fn pair(lines: &[&str]) -> Seen {
    let seen = read(log(lines).as_bytes(), 1 << 16, false);
    assert_eq!(seen, read(log(lines).as_bytes(), 1, true));
    assert_eq!(seen.unreadable, []);
    seen
}

fn pipelined_sessions() -> Vec<String> {
    [
        "5 fd=64 slot=64 connection from ::ffff:192.0.2.1 to 192.0.2.2",
        &format!("5 op=0 {START}"),
        "5 op=0 RESULT err=0 tag=120 sid=\"OVEYnfjMrMe   2\"",
        &format!("5 op=1 {START}"),
        "5 op=2 MOD dn=\"cn=a\"",
        "5 (Internal) op=2(1)(1) MOD dn=\"cn=plugin\"",
        &format!("5 (Internal) op=2(1)(1) RESULT err=0 tag=48 csn={CSN}"),
        &format!("5 op=3 {END}"),
        &format!("5 op=4 {START}"),
        "5 op=3 RESULT err=0 tag=120",
        &format!("5 op=2 RESULT err=0 tag=103 csn={CSN}"),
        "5 op=5 DEL dn=\"cn=b\"",
        "5 op=5 RESULT err=32 tag=107",
        "5 op=-1 fd=64 closed - B1",
    ]
    .map(str::to_owned)
    .into()
}

#[test]
fn results_are_counted_to_their_session_however_late() {
    let lines = pipelined_sessions();
    let seen = pair(&lines.iter().map(String::as_str).collect::<Vec<_>>());
    let writes = [
        "cn=plugin Some(false) - - err 0",
        "cn=a Some(true) 192.0.2.1 OVEYnfjMrMe err 0",
        "cn=b Some(true) 192.0.2.1 OVEYnfjMrMe err 32",
    ];
    assert_eq!(seen.writes, writes);
    let sessions = [
        "line 2 ended None abandoned Some(4) changes 0 route None",
        "line 4 ended Some(10) abandoned None changes 1 route Some(2)",
        "line 9 ended None abandoned Some(14) changes 0 route Some(3)",
    ];
    assert_eq!(seen.sessions, sessions);
}

#[test]
fn an_operation_has_the_identity_of_the_bind_before_it() {
    let seen = pair(&[
        "1 fd=64 slot=64 connection from 192.0.2.1 to 192.0.2.2",
        "1 fd=64 HAProxy new_address_from=192.0.2.9 to new_address_dest=192.0.2.2",
        "1 op=0 BIND dn=\"\" method=sasl version=3 mech=GSSAPI",
        "1 op=1 SRCH base=\"o=x\" scope=0 filter=\"(a=b)\" attrs=ALL",
        "1 op=0 RESULT err=0 tag=97 dn=\"krbprincipalname=ldap/a\"",
        "1 op=2 BIND dn=\"cn=B\" method=128 version=3",
        "1 op=1 RESULT err=0 tag=101",
        "1 op=3 UNBIND",
        "1 op=3 fd=64 closed - U1",
        "1 op=2 RESULT err=49 tag=97",
    ]);
    assert_eq!(
        seen.operations[1],
        "line 4 op 1 SRCH o=x as krbprincipalname=ldap/a from 192.0.2.9 err 0"
    );
    assert_eq!(
        seen.operations[3],
        "line 6 op 2 BIND cn=B as - from 192.0.2.9 err 49"
    );
}

#[test]
fn a_restart_ends_what_was_pending() {
    let seen = pair(&[
        "1 fd=64 slot=64 connection from 192.0.2.1 to 192.0.2.2",
        "1 op=1 MOD dn=\"cn=old\"",
        "1 fd=64 slot=64 connection from 192.0.2.7 to 192.0.2.2",
        &format!("1 op=1 RESULT err=0 tag=103 csn={CSN}"),
        "3 fd=66 slot=66 connection from 192.0.2.7 to 192.0.2.2",
        "2 fd=65 slot=65 connection from 192.0.2.7 to 192.0.2.2",
    ]);
    assert_eq!(seen.restarts, 1);
    assert_eq!(
        seen.operations,
        [
            "line 2 op 1 MOD cn=old as - from 192.0.2.1 err -",
            "line 4 op 1 MOD - as - from 192.0.2.7 err 0"
        ]
    );
}

#[test]
fn a_connection_from_before_the_log_is_of_unknown_use_until_a_session_shows() {
    let result = |op| format!("9 op={op} RESULT err=0 tag=105 csn={CSN}");
    let seen = pair(&[
        &result(7),
        &format!("9 op=8 {END}"),
        "9 op=10 ADD dn=\"cn=a\"",
        &result(10),
    ]);
    assert_eq!(
        seen.writes,
        ["- None - - err 0", "cn=a Some(true) - - err 0"]
    );
}

#[test]
fn old_internal_operations_nest() {
    let seen = pair(&[
        "Internal op=-1 MOD dn=\"cn=outer\"",
        "Internal op=-1 SRCH base=\"cn=inner\" scope=0 filter=\"(a=b)\" attrs=ALL",
        "Internal op=-1 RESULT err=32 tag=48",
        "Internal op=-1 RESULT err=0 tag=48",
    ]);
    assert_eq!(
        seen.operations,
        [
            "line 2 op -1 SRCH cn=inner as - from - err 32",
            "line 1 op -1 MOD cn=outer as - from - err 0"
        ]
    );
}

#[test]
fn past_the_limits_every_request_is_still_given_once() {
    let count = MOST_PENDING + 10;
    for line in [
        |n| format!("1 op={n} DEL dn=\"o=x\""),
        |n| format!("{n} op=1 UNBIND"),
    ] {
        let lines: String = (0..count).map(|n| log(&[&line(n)])).collect();
        let seen = read(lines.as_bytes(), 1 << 16, false);
        assert_eq!((seen.operations.len(), seen.overflows), (count, 1));
    }
}

#[test]
fn a_line_past_the_limit_is_counted_and_the_next_is_read() {
    let line = |dn_bytes: usize| log(&[&format!("1 op=1 DEL dn=\"{}\"", "x".repeat(dn_bytes))]);
    let longest = LONGEST_LINE + 1 - line(0).len();
    let hole = "\0".repeat(2 * LONGEST_LINE);
    let text = [
        line(longest + 1),
        line(3 * LONGEST_LINE),
        hole,
        log(&["2 op=1 UNBIND"]),
        line(longest),
    ]
    .concat();
    for chunk_bytes in [1000, 1 << 18, 1 << 24] {
        let seen = read(text.as_bytes(), chunk_bytes, false);
        assert_eq!(
            (seen.unreadable, seen.operations.len()),
            (vec![(1, true), (2, true)], 2)
        );
    }
}

#[test]
fn mangled_logs_never_panic_and_do_not_depend_on_chunks() {
    let lines = pipelined_sessions();
    let sound = log(&lines.iter().map(String::as_str).collect::<Vec<_>>()).into_bytes();
    let mut dice = fastrand::Rng::with_seed(7);
    for _ in 0..1500 {
        let mut bytes = sound.clone();
        for _ in 0..dice.usize(1..20) {
            let (at, from) = (dice.usize(..bytes.len()), dice.usize(..sound.len()));
            let patch = match dice.u8(..4) {
                0 => vec![dice.u8(..)],
                1 => vec![b"\"\n\0 =-.9{}(\\"[dice.usize(..12)]; dice.usize(1..24)],
                2 => sound[from..sound.len().min(from + dice.usize(..90))].to_vec(),
                _ => Vec::new(),
            };
            bytes.splice(at..bytes.len().min(at + dice.usize(..4)), patch);
        }
        let shown = String::from_utf8_lossy(&bytes);
        assert_eq!(
            read(&bytes, 1 << 16, false),
            read(&bytes, dice.usize(1..300), true),
            "{shown}"
        );
    }
}

/// A sender's connection on which a session has begun, and then these lines.
fn signs_after(lines: &[&str]) -> Vec<String> {
    let (start, started) = (format!("5 op=0 {START}"), "5 op=0 RESULT err=0 tag=120");
    let opening = "5 fd=64 slot=64 connection from 192.0.2.1 to 192.0.2.2";
    let log = log(&[&[opening, &start, started], lines].concat());
    let seen = read(log.as_bytes(), 1 << 16, false);
    assert_eq!(seen, read(log.as_bytes(), 1, true));
    seen.signs
}

#[test]
fn a_write_hangs_unless_its_sender_left_or_went_on() {
    let write = "5 op=1 ADD dn=\"uid=a,o=x\"";
    let left = "5 op=1 fd=64 Disconnect - Connection reset by peer - B4";
    let (next, done) = ("5 op=2 DEL dn=\"uid=b,o=x\"", "5 op=2 RESULT err=0 tag=107");
    assert_eq!(signs_after(&[write]), ["hung_write 4-4"]);
    assert_eq!(signs_after(&[write, left]), ["unanswered 4-4"]);
    assert_eq!(signs_after(&[write, next, done]), ["unanswered 4-4"]);
}

#[test]
fn a_log_is_torn_where_numbers_jump_or_a_line_is_unreadable() {
    let end = |op: u32| format!("5 op={op} {END}");
    let opening =
        |conn: u32| format!("{conn} fd=65 slot=65 connection from 192.0.2.9 to 192.0.2.2");
    assert_eq!(signs_after(&[&end(2), &opening(6)]), [""; 0]);
    assert_eq!(signs_after(&[&end(9)]), ["tear 3-4"]);
    assert_eq!(signs_after(&[&opening(9)]), ["tear 1-4"]);
    assert_eq!(signs_after(&["9 op=4 UNBIND"]), ["tear 1-4"]);
    assert_eq!(signs_after(&["?", &end(1)]), ["tear 3-5"]);
}

#[test]
fn a_bind_that_is_never_made_or_has_no_entry_is_a_sign() {
    let opening = "6 fd=65 slot=65 connection from 192.0.2.1 to 192.0.2.2";
    let (bind, refused) = ("6 op=0 BIND dn=\"cn=m\"", "6 op=0 RESULT err=49 tag=97");
    let no_entry = format!("{refused} - Entry does not exist");
    assert_eq!(signs_after(&[opening, "6 op=0 UNBIND"]), ["no_bind 5-5"]);
    assert_eq!(signs_after(&[opening, bind, refused]), ["bind_failed 6-6"]);
    assert_eq!(
        signs_after(&[opening, bind, &no_entry]),
        ["no_bind_entry 6-6"]
    );
}

#[test]
fn a_server_is_frozen_while_it_reads_no_request_and_notices_no_close() {
    let signs = |closes: bool| {
        let lines = (6..40).flat_map(|conn| {
            let opening = format!("{conn} fd=65 slot=65 connection from 192.0.2.9 to 192.0.2.2");
            let close = format!("{conn} op=-1 fd=65 closed - B1");
            [opening]
                .into_iter()
                .chain((closes && conn == 20).then_some(close))
        });
        let lines = Vec::from_iter(lines);
        signs_after(&Vec::from_iter(lines.iter().map(String::as_str)))
    };
    assert_eq!(
        (signs(false), signs(true)),
        (vec!["frozen 3-37".to_owned()], vec![])
    );
}
