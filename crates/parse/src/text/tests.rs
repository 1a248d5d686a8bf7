use super::*;
use crate::event::Response;

const STAMP: &str = "[04/Mar/2025:10:04:48.123456789 +0000]";
const TIME: i64 = 1_741_082_688_123_456_789;

fn parse(line: &str) -> Option<Event<String>> {
    let mut event = Event::BLANK;
    let hold = |text: &[u8]| String::from_utf8_lossy(text).into_owned();
    let length = Parser::default().parse(line.as_bytes(), hold, &mut event)?;
    assert_eq!(length, line_length(line.as_bytes()));
    Some(event)
}

fn body(text: &str) -> Body<String> {
    parse(&format!("{STAMP} conn=7 {text}"))
        .unwrap_or_else(|| panic!("{text}"))
        .body
}

fn request(text: &str) -> (Kind, String, String, bool) {
    let Body::Request(request) = body(&format!("op=3 {text}")) else {
        panic!("{text}")
    };
    (
        request.kind,
        request.dn.unwrap_or_default(),
        request.detail.unwrap_or_default(),
        request.dn_cut,
    )
}

fn result(fields: &str) -> Response<String> {
    let Body::Result(result) = body(&format!("op=3 RESULT {fields}")) else {
        panic!("{fields}")
    };
    result
}

#[test]
fn stamps() {
    let mut parser = Parser::default();
    for (stamp, time) in [
        ("04/Mar/2025:10:04:48.123456789 +0000", TIME),
        ("04/Mar/2025:05:04:48.123456789 -0500", TIME),
        ("04/Mar/2025:15:34:48.123456789 +0530", TIME),
        ("04/Mar/2025:15:34:48.123456789 +051800", TIME),
        ("04/Mar/2025:15:49:48.123456789 +052700", TIME),
        ("04/Mar/2025:06:34:48.123456789 -031800", TIME),
        ("04/Mar/2025:10:04:48.123456 +0000", TIME - 789),
        ("04/Mar/2025:10:04:48 +0000", TIME - 123_456_789),
    ] {
        let line = format!("[{stamp}] conn=1 op=1 UNBIND");
        let mut event = Event::BLANK;
        parser.parse(line.as_bytes(), drop, &mut event).unwrap();
        assert_eq!(
            (event.time, event.whole_seconds),
            (time, !stamp.contains('.')),
            "{stamp}"
        );
    }
    for stamp in [
        "31/Feb/2025:10:04:48 +0000",
        "04/Mar/9999:10:04:48 +0000",
        "04/Mar/2025:10:04:48 +9900",
    ] {
        assert_eq!(
            parse(&format!("[{stamp}] conn=1 op=1 UNBIND")),
            None,
            "{stamp}"
        );
    }
}

#[test]
fn internal_operations() {
    for (text, conn, number, internal) in [
        ("7 op=5", Some(7), 5, None),
        ("7 (Internal) op=5(4)(1)", Some(7), 5, Some((4, 1))),
        ("Internal(0) op=0(5)(1)", None, 0, Some((5, 1))),
        ("Internal op=-1", None, -1, Some((0, 0))),
    ] {
        let event = parse(&format!("{STAMP} conn={text} MOD dn=\"o=x\"")).unwrap();
        assert_eq!((event.conn, event.op), (conn, OpId { number, internal }));
    }
}

#[test]
fn connections() {
    let open = |peer: &str, local: &str| Body::Open {
        peer: Some(peer.into()),
        local: Some(local.into()),
    };
    assert_eq!(
        body("fd=65 slot=65 SSL connection from 2001:db8::1 to ::1"),
        open("2001:db8::1", "::1")
    );
    assert_eq!(
        body("fd=65 slot=65 connection from local to /run/a.socket"),
        open("local", "/run/a.socket")
    );
    let proxied = body("fd=65 HAProxy new_address_from=192.0.2.1 to new_address_dest=192.0.2.2");
    assert_eq!(
        proxied,
        Body::Proxied {
            peer: "192.0.2.1".into()
        }
    );
    for close in [
        "closed - U1",
        "closed error - U1",
        "Disconnect - Connection reset from peer - B1",
    ] {
        assert_eq!(body(&format!("op=-1 fd=65 {close}")), Body::Close);
    }
    assert_eq!(
        body("AUTOBIND dn=\"cn=root\""),
        Body::Bound {
            dn: "cn=root".into()
        }
    );
    assert_eq!(
        body("TLS1.3 client bound as uid=a,o=x"),
        Body::Bound {
            dn: "uid=a,o=x".into()
        }
    );
    for other in [
        "TLS1.3 128-bit AES-GCM",
        "op=1 SORT cn (3)",
        "op=1 ENTRY dn=\"o=x\"",
    ] {
        assert_eq!(body(other), Body::Other);
    }
}

#[test]
fn requests() {
    for (text, kind, dn, detail, cut) in [
        (
            r#"MOD dn="cn="a,b",cn=config" authzid="o=y""#,
            Kind::Modify,
            r#"cn="a,b",cn=config"#,
            "",
            false,
        ),
        (
            r#"ADD dn="o=x", decoding error"#,
            Kind::Add,
            "o=x",
            "",
            false,
        ),
        (
            r#"DEL dn="cn=very lo..."#,
            Kind::Delete,
            "cn=very lo...",
            "",
            true,
        ),
        (
            r#"MODRDN dn="cn=a,o=x" newrdn="cn=very lo..."#,
            Kind::ModRdn,
            "cn=a,o=x",
            "",
            false,
        ),
        (
            r#"BIND dn="" method=sasl version=3 mech=GSSAPI"#,
            Kind::Bind,
            "",
            "",
            false,
        ),
        (
            r#"EXT oid="1.2.3" name="x""#,
            Kind::Extended,
            "",
            "1.2.3",
            false,
        ),
        (
            r#"SRCH base="o=x" scope=2 filter="(a=" attrs= csn=1)" attrs="cn""#,
            Kind::Search,
            "o=x",
            r#"(a=" attrs= csn=1)"#,
            false,
        ),
        (
            r#"SRCH base="o=x" scope=2 filter="(|(a=1)(a..."#,
            Kind::Search,
            "o=x",
            "(|(a=1)(a...",
            false,
        ),
        (
            "ABANDON targetop=2 msgid=3 nentries=0 etime=1",
            Kind::Abandon,
            "",
            "",
            false,
        ),
    ] {
        assert_eq!(request(text), (kind, dn.into(), detail.into(), cut));
    }
}

#[test]
fn a_rename_has_its_new_name_whole_or_not_at_all() {
    for (fields, rdn, parent) in [
        (r#"newrdn="cn=b" newsuperior="(null)""#, Some("cn=b"), None),
        (r#"newrdn="cn=b" newsuperior=(null)"#, Some("cn=b"), None),
        (
            r#"newrdn="cn="b"" newsuperior="o=y" authzid="o=z""#,
            Some(r#"cn="b""#),
            Some("o=y"),
        ),
        (r#"newrdn="cn=b" newsuperior="o=very lo..."#, None, None),
    ] {
        let Body::Request(request) = body(&format!(r#"op=3 MODRDN dn="cn=a,o=x" {fields}"#)) else {
            panic!("{fields}")
        };
        let names = (request.detail.as_deref(), request.new_parent.as_deref());
        assert_eq!(names, (rdn, parent), "{fields}");
    }
}

#[test]
fn results_are_read_by_key_outside_quotes() {
    let csn = "67c6d040000000010000";
    let full = result(&format!(
        "tag=103 err=16 wbusy=3/16 nentries=2 notes=A,P details=\"a csn=ffffffffffffffffffff\" writetime=9.0 \
         wtime=-1.5 optime=0.-4 etime=12.5 csn={csn} sid=\"OVEYnfjMrMe   2\" - no err=0 here"
    ));
    let expected = Response {
        err: 16,
        tag: 103,
        nentries: Some(2),
        etime: Some(12_500_000_000),
        csn: csn.parse().ok(),
        notes: Some("A,P".into()),
        sid: Some("OVEYnfjMrMe   2".into()),
        ..Response::default()
    };
    assert_eq!(full, expected);
    for (etime, nanos) in [
        ("0", 0),
        ("3", 3_000_000_000),
        ("0.0003700000", 3_700_000),
        ("0.011081000, SASL bind in progress", 11_081_000),
    ] {
        assert_eq!(
            result(&format!("err=0 tag=97 nentries=0 etime={etime}")).etime,
            Some(nanos)
        );
    }
    assert_eq!(
        result("err=0 tag=97 etime=0 dn=\"cn=a b\"")
            .bind_dn
            .as_deref(),
        Some("cn=a b")
    );
}

/// The quick ways need a bare newline, so a carriage return makes a line take the general one.
#[test]
fn the_quick_ways_agree_with_the_general_one() {
    let lines = [
        "RESULT err=0 tag=105 nentries=0 wtime=0.000071166 optime=0.041034559 etime=1.041102790 csn=6b271ca8000000010000",
        "RESULT err=0 tag=120 nentries=12 wqtime=0.000012057 wtime=0.000035973 optime=0.005957549 etime=0.005993482 sid=\"a   2\"",
        "MOD dn=\"cn=a,o=x\"",
    ];
    let mut dice = fastrand::Rng::with_seed(5);
    for round in 0..30_000 {
        let mut line = format!(
            "{STAMP} conn={} op=7 {}",
            dice.u64(..) >> dice.u32(5..64),
            lines[round % 3]
        );
        for _ in 0..dice.usize(..3) {
            let (at, patch) = (dice.usize(STAMP.len()..line.len()), dice.usize(..9));
            line.replace_range(
                at..at + dice.usize(..2),
                ["", "0", "9", " ", "\"", ".", "-", "f", ":"][patch],
            );
        }
        assert_eq!(
            parse(&format!("{line}\nnext\"\n")),
            parse(&format!("{line}\r\n")),
            "{line}"
        );
    }
}

#[test]
fn torn_lines_are_unreadable() {
    for text in [
        "op=3 RESULT err=3",
        "op=3 RESULT err=0 tag=103 csn=67c6d04000",
        "op=3 MOD dn=\"cn=a",
        "op=",
    ] {
        assert_eq!(parse(&format!("{STAMP} conn=7 {text}")), None, "{text}");
    }
}
