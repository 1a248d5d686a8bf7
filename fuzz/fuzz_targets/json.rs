//! Records tile the input, and one reads the same whatever the parser has read before.
#![no_main]

use dslag_parse::json::{Parser, last_boundary, next_boundary, record_len};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for boundary in [last_boundary(bytes), next_boundary(bytes)]
        .into_iter()
        .flatten()
    {
        assert_eq!(bytes[boundary - 1], b'\n');
    }
    let mut parser = Parser::default();
    let mut rest = bytes;
    while let Some(start) = rest.iter().position(|&byte| byte == b'{') {
        let record;
        (record, rest) = rest[start..].split_at(record_len(&rest[start..]));
        assert!(!record.is_empty());
        assert_eq!(parser.parse(record), Parser::default().parse(record));
    }
});
