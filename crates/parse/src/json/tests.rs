use super::*;
use crate::event::{Body, Event, Kind, OpId, Request, Response};

/// 2026-12-20T00:29:38Z.
const SECOND: i64 = 1_797_726_578;
const START: &str = r#"{"local_time":"2026-12-20T05:59:38.305522744 +0530","key":"1797726578-6","conn_id":6,"op_id":5"#;
const CONTROL: &str = r#""request_controls":[{"oid":"2.16.840.1.113730.3.4.2","value":""},{"oid":"2.16.840.1.113730.3.4.13","value":"MIQAAAA7BCM2MTc0MTJiYS1mYzBjMTFmMS1iMjk4YWI1Yi0xYTg0YmUxMQQUNmIyNzIxN2UwMDA3MDAwMTAwMDA=","isCritical":true},"..."]"#;
const CSN: &str = "6b27217e000700010000";

fn event(record: &str) -> Option<Event<String>> {
    match Parser::default().parse(record.as_bytes()) {
        Parsed::Event(event) => Some(event.map(|text| String::from_utf8_lossy(text).into_owned())),
        _ => None,
    }
}

fn body(members: &str) -> Body<String> {
    event(&format!("{START},{members}}}\n")).unwrap().body
}

fn request(body: Body<String>) -> Request<String> {
    match body {
        Body::Request(request) => request,
        other => panic!("{other:?}"),
    }
}

fn pretty(record: &str) -> String {
    let value: serde_json::Value = serde_json::from_str(record).unwrap();
    serde_json::to_string_pretty(&value).unwrap() + "\n"
}

fn records(mut bytes: &[u8]) -> Vec<&[u8]> {
    let mut records = Vec::new();
    while let [first, ..] = bytes {
        let len = match first {
            b'{' => record_len(bytes),
            _ => memchr::memchr(b'\n', bytes).map_or(bytes.len(), |end| end + 1),
        };
        records.push(bytes.split_off(..len).unwrap());
    }
    records
}

#[test]
fn a_replicated_write_has_the_csn_of_its_control() {
    let record = format!(
        r#"{START},"operation":"MODIFY",{CONTROL},"target_dn":"cn=a\\2C \"b\"\/\u00e9\ud83d\ude00,dc=x"}}"#
    );
    let read = event(&record).unwrap();
    assert_eq!(read.time, SECOND * 1_000_000_000 + 305_522_744);
    assert_eq!((read.conn, read.op), (Some(6), OpId::external(5)));
    assert_eq!(event(&pretty(&record)).as_ref(), Some(&read));
    assert_eq!(
        event(&pretty(&record).replace('\n', "\r\n")).as_ref(),
        Some(&read)
    );
    let request = request(read.body);
    assert_eq!(request.kind, Kind::Modify);
    assert_eq!(request.dn.unwrap(), "cn=a\\2C \"b\"/é😀,dc=x");
    assert_eq!(request.offered_csn, CSN.parse().ok());
}

#[test]
fn a_result_prefers_its_own_csn() {
    let members = format!(
        r#""operation":"RESULT",{CONTROL},"tag":103,"err":32,"nentries":0,"client_ip":"192.0.2.1","wtime":"-1.5","etime":"1.000000002","notes":[{{"note":"A","filter":"(a=b)"}},{{"note":"P"}}],"sid":"a\/b 4""#
    );
    let offered = Response {
        err: 32,
        tag: 103,
        nentries: Some(0),
        etime: Some(1_000_000_002),
        csn: CSN.parse().ok(),
        csn_offered: true,
        notes: Some("A,P".to_owned()),
        sid: Some("a/b 4".to_owned()),
        peer: Some("192.0.2.1".to_owned()),
        ..Response::default()
    };
    assert_eq!(body(&members), Body::Result(offered.clone()));
    let own = Response {
        csn: "67c6d040000000010000".parse().ok(),
        csn_offered: false,
        ..offered
    };
    assert_eq!(
        body(&(members + r#","csn":"67c6d040000000010000""#)),
        Body::Result(own)
    );
}

#[test]
fn connections_and_internal_operations() {
    let text = |text: &str| text.to_owned();
    assert_eq!(
        body(r#""operation":"HAPROXY","haproxy_ip":"192.0.2.7","haproxy_destip":"192.0.2.8""#),
        Body::Proxied {
            peer: text("192.0.2.7")
        }
    );
    assert_eq!(
        body(r#""operation":"AUTOBIND","bind_dn":"cn=dm""#),
        Body::Bound { dn: text("cn=dm") }
    );
    assert_eq!(
        body(r#""operation":"TLS_CLIENT_INFO","subject":"CN=x""#),
        Body::Other
    );
    assert_eq!(
        body(r#""operation":"VLV","vlv_request":{"request_index":1}"#),
        Body::Other
    );
    let start = START.replace("\"conn_id\":6", "\"conn_id\":0");
    let members =
        r#""operation":"ADD","internal_op":true,"op_internal_id":4,"op_internal_nested_count":1"#;
    let internal = event(&format!("{start},{members}}}")).unwrap();
    assert_eq!((internal.conn, internal.op.internal), (None, Some((4, 1))));
}

#[test]
fn configured_time_formats() {
    let time = |stamp: &str, opened: i64| {
        let record = format!(
            r#"{{"local_time":"{stamp}","operation":"UNBIND","key":"{opened}-1","conn_id":1}}"#
        );
        event(&record).map(|event| event.time)
    };
    for stamp in [
        "2026-12-20T00:29:38Z.500000000 +0000",
        "2026-12-19 19:29:38.500000000 -0500",
        r"20\/Dec\/2026:05:59:38.500000000 +0530",
        "Sun Dec 20 05:59:38 2026.500000000 +051800",
        r"12\/20\/26 00:29:38.500000000 +0000",
        "20.12.2026 00:29:38.500000000 +0000",
        "1797726578.500000000 +0530",
        "2026-12-20T01:29:38.5+01:00",
    ] {
        assert_eq!(
            time(stamp, SECOND),
            Some(SECOND * 1_000_000_000 + 500_000_000),
            "{stamp}"
        );
    }
    for day in [1_772_582_400, 1_775_174_400] {
        assert_eq!(
            time("03/04/2026 00:00:00.000000000 +0000", day - 60),
            Some(day * 1_000_000_000)
        );
    }
    for stamp in [
        "",
        " +0000",
        "00:29:38.5 +0000",
        "9999-12-20T00:29:38.5 +0000",
    ] {
        assert_eq!(time(stamp, SECOND), None, "{stamp}");
    }
}

#[test]
fn a_cut_event_gives_what_it_has_and_spares_the_next() {
    let (padding, dn) = ("x".repeat(1400), "d".repeat(500));
    let long =
        format!(r#"{START},"operation":"ADD",{CONTROL},"msg":"{padding}","target_dn":"cn={dn}"}}"#);
    let next = format!("{START},\"operation\":\"UNBIND\"}}\n");
    for (long, next) in [(pretty(&long), pretty(&next)), (long, next)] {
        for newline in ["", "\n"] {
            let log = format!("{}{newline}{next}", &long[..2047]);
            let [cut, whole] = records(log.as_bytes())[..] else {
                panic!("{log}");
            };
            assert_eq!(whole, next.as_bytes());
            let cut = request(event(str::from_utf8(cut).unwrap()).unwrap().body);
            assert!(cut.dn_cut && cut.dn.unwrap().starts_with("cn=ddd"));
            assert_eq!(cut.offered_csn, CSN.parse().ok());
        }
        assert_eq!(event(&long[..1000]), None);
    }
}

#[test]
fn nesting_is_limited() {
    let nested = |depth| {
        let (open, close) = ("[".repeat(depth), "]".repeat(depth));
        event(&format!(
            r#"{START},"operation":"UNBIND","x":{open}{close}}}"#
        ))
    };
    assert!(nested(MAX_DEPTH - 1).is_some());
    assert!(nested(MAX_DEPTH).is_none());
    assert!(nested(1_000_000).is_none());
}

#[test]
fn ber_lengths_have_either_form() {
    let long = [
        &[
            0x30, 0x84, 0, 0, 9, 9, 4, 0x81, 2, b'i', b'd', 4, 0x82, 0, 20,
        ],
        CSN.as_bytes(),
    ]
    .concat();
    assert_eq!(csn_in_control(&long), CSN.parse().ok());
    assert!((0..long.len()).all(|len| csn_in_control(&long[..len]).is_none()));
    assert_eq!(
        csn_in_control(&[0x30, 0, 4, 0x84, 0xff, 0xff, 0xff, 0xff]),
        None
    );
}

#[test]
fn boundaries_never_fall_inside_a_record() {
    let compact = format!("{START},\"operation\":\"ADD\",{CONTROL}}}\n");
    let kinds = [
        pretty(&compact),
        pretty(&compact).replace('\n', "  \r\n"),
        compact,
        "[20/Dec/2026:00:29:27 +0000] conn=1 op=1 UNBIND\n".to_owned(),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let chosen: Vec<&[u8]> = (0..20)
        .map(|_| kinds[random.usize(..kinds.len())].as_bytes())
        .collect();
    let log = chosen.concat();
    assert_eq!(records(&log), chosen);
    let ends: Vec<usize> = (1..=chosen.len())
        .map(|count| chosen[..count].concat().len())
        .collect();
    for cut in 0..=log.len() {
        assert_eq!(
            last_boundary(&log[..cut]),
            ends.iter().copied().rfind(|&end| end <= cut)
        );
        let next = ends
            .iter()
            .copied()
            .find(|&end| end > cut && end < log.len());
        assert_eq!(next_boundary(&log[cut..]).map(|start| cut + start), next);
    }
}

#[test]
fn damaged_records_never_panic() {
    let record = format!(
        r#"{START},"operation":"RESULT",{CONTROL},"err":0,"etime":"0.1","sid":"\u00e9\/"}}"#
    );
    let mut random = fastrand::Rng::with_seed(2);
    let mut parser = Parser::default();
    let mut events = 0;
    for _ in 0..5000 {
        let mut bytes = record.clone().into_bytes();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(1..bytes.len());
            bytes[at] = *random.choice(b"{}[]\",:\\\n u09-.\xff\0").unwrap();
        }
        for record in records(&bytes) {
            events += usize::from(matches!(parser.parse(record), Parsed::Event(_)));
        }
    }
    assert!((1..5000).contains(&events));
}
