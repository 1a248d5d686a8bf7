//! Tells a last record that only lacks its newline from one that was cut.

use crate::Batch;
use crate::event::{Body, Event, Kind, Response};
use crate::pair::address;

/// Whether `record`, which ends a log without a newline, has all that dslag would read of it. In
/// doubt it has not. `is_own` knows the server's addresses, one of which ends a connection's line.
pub fn is_whole(record: &[u8], is_own: impl Fn(&str) -> bool) -> bool {
    let batch = Batch::of(&[record, b"\n"].concat());
    let event = match (batch.records(), batch.unreadable()) {
        ([], []) => return true,
        ([record], []) => record.event.map(|text| batch.text(text)),
        _ => return false,
    };
    // A CR, or the dots that end a line which the server cut, show where it ends.
    if record.ends_with(b"\r") || record.ends_with(b"...") {
        return true;
    }
    if event.json {
        return record.ends_with(b"}");
    }
    let line = crate::decode(record);
    let last = line.rsplit(' ').next().unwrap_or_default();
    let is_quoted = last.ends_with('"') && !last.ends_with("=\"") && !last.ends_with("\\\"");
    match event.body {
        Body::Result(result) => result_is_whole(&event, &result, last, is_quoted),
        Body::Request(request) => match request.kind {
            Kind::Unbind | Kind::Abandon => true,
            Kind::Search => request.detail.is_some() && line.contains("\" attrs="),
            Kind::Extended => request.detail.is_some(),
            Kind::Bind => request.dn.is_some() && line.contains("\" method="),
            _ => request.dn.is_some() && (is_quoted || last.starts_with("newsuperior=(null)")),
        },
        Body::Open { local, .. } => {
            local.is_some_and(|local| local.ends_with(b".socket") || is_own(&address(local)))
        }
        Body::Close => true,
        Body::Bound { .. } => is_quoted,
        Body::Proxied { .. } => line.contains(" new_address_dest="),
        // The start of a line of another kind looks like this, but has fewer words or a socket.
        Body::Other => {
            let words = line.split(' ').skip(2).filter(|word| !word.contains('='));
            let words = words.filter(|word| !word.is_empty() && !word.starts_with('('));
            words.count() > 1 && !line.contains(" fd=") && !line.contains("client b")
        }
    }
}

fn result_is_whole(
    event: &Event<&[u8]>,
    result: &Response<&[u8]>,
    last: &str,
    is_quoted: bool,
) -> bool {
    let has_all = match Kind::of_tag(result.tag) {
        Some(kind) if kind.is_write() => result.csn.is_some(),
        Some(Kind::Bind) if result.err == 0 => result.bind_dn.is_some(),
        _ => true,
    };
    let ends_a_field = match last.split_once('=') {
        _ if is_quoted => true,
        Some(("etime", value)) => match value.split_once('.') {
            Some((_, fraction)) => fraction.len() >= 9,
            None => event.whole_seconds && !value.is_empty(),
        },
        Some((key, value)) => !value.is_empty() && !value.starts_with('"') && key != "err",
        // Free text, unless it is the start of a key.
        None => result.err != 0,
    };
    has_all && result.etime.is_some() && ends_a_field
}

#[cfg(test)]
mod tests {
    use super::*;

    const STAMP: &str = "[04/Mar/2025:10:04:48.123456789 +0000] conn=7 ";
    const TIMES: &str = "nentries=0 wtime=0.000081000 optime=0.011000000 etime=0.011081000";

    #[test]
    fn a_line_is_whole_only_if_it_reads_as_it_would_uncut() {
        let lines = [
            "fd=65 slot=65 connection from 192.0.2.11 to 192.0.2.12".to_owned(),
            "op=0 BIND dn=\"cn=a b\" method=128 version=3".into(),
            format!("op=0 RESULT err=0 tag=97 {TIMES} dn=\"cn=a b\""),
            "op=1 SRCH base=\"dc=a\" scope=2 filter=\"(cn=\"b\")\" attrs=ALL".into(),
            format!("op=1 RESULT err=0 tag=101 {TIMES}"),
            "op=3 EXT oid=\"2.16.840.1.113730.3.5.12\" name=\"replication\"".into(),
            "op=5 MOD dn=\"cn=a\\\"b,dc=a\"".into(),
            format!("op=5 RESULT err=0 tag=103 {TIMES} csn=67c6d040000000010000"),
            "(Internal) op=5(4)(1) MOD dn=\"cn=a\"".into(),
            "TLS1.3 128-bit AES-GCM".into(),
            "op=6 UNBIND".into(),
            "op=6 fd=65 closed error - U1".into(),
        ];
        let event = |line: &[u8]| {
            let batch = Batch::of(&[line, b"\n"].concat());
            batch.records()[0]
                .event
                .map(|text| batch.text(text).to_vec())
        };
        for line in lines.map(|line| format!("{STAMP}{line}").into_bytes()) {
            let whole = |length: &usize| is_whole(&line[..*length], |own| own == "192.0.2.12");
            assert!(whole(&line.len()), "{}", line.escape_ascii());
            for length in (1..line.len()).filter(whole) {
                let cut = &line[..length];
                assert_eq!(event(cut), event(&line), "{}", cut.escape_ascii());
            }
        }
    }
}
