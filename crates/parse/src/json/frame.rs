//! Where records begin and end.

use memchr::{memchr, memchr_iter, memmem, memrchr, memrchr_iter};

use super::SHORTEST_CUT;

/// More lines than fit in the 2,048 bytes of an event. It bounds the search for a record's start.
const MOST_LINES: usize = 1024;

/// The length, with its last newline, of the record that starts with the `{` at `bytes[0]`.
///
/// An event that the server cut may have lost its newline, so the next can start in mid-line.
pub fn record_len(bytes: &[u8]) -> usize {
    let len = lines_len(bytes);
    if len <= SHORTEST_CUT {
        return len;
    }
    // Within a string the quotes would be escaped, so this can only be the next event's first key.
    let next = memmem::find(&bytes[SHORTEST_CUT..len], b"\"local_time\":");
    let before = next.map(|key| bytes[..SHORTEST_CUT + key].trim_ascii_end());
    match before {
        Some([cut @ .., b'{']) if cut.len() >= SHORTEST_CUT => cut.len(),
        _ => len,
    }
}

fn lines_len(bytes: &[u8]) -> usize {
    let Some(first) = memchr(b'\n', bytes) else {
        return bytes.len();
    };
    if !opens_object(&bytes[..first]) {
        return first + 1;
    }
    let mut start = 0;
    for newline in memchr_iter(b'\n', bytes).take(MOST_LINES) {
        let closed = bytes[start] == b'}';
        start = newline + 1;
        if closed || !continues(&bytes[start..]) {
            return start;
        }
    }
    match memchr(b'\n', &bytes[start..]) {
        Some(_) => start,
        None => bytes.len(),
    }
}

/// The end of the last record, text or JSON, that is certainly whole.
pub fn last_boundary(bytes: &[u8]) -> Option<usize> {
    let end = memrchr(b'\n', bytes)? + 1;
    if end < bytes.len() && !continues(&bytes[end..]) {
        return Some(end);
    }
    // The last whole line may belong to an object that is still open.
    let starts = memrchr_iter(b'\n', &bytes[..end - 1]).map(|newline| newline + 1);
    for start in starts.chain([0]).take(MOST_LINES) {
        match bytes[start] {
            b' ' => {}
            b'{' if opens_object(&bytes[start..]) => return (start > 0).then_some(start),
            _ => break,
        }
    }
    Some(end)
}

/// The start of the first record that follows a newline.
pub fn next_boundary(bytes: &[u8]) -> Option<usize> {
    let mut starts = memchr_iter(b'\n', bytes).map(|newline| newline + 1);
    starts.find(|&start| start < bytes.len() && !continues(&bytes[start..]))
}

fn opens_object(line: &[u8]) -> bool {
    let mut after = line.iter().skip(1).filter(|&&byte| byte != b' ');
    line.starts_with(b"{") && matches!(after.next(), None | Some(b'\r' | b'\n'))
}

fn continues(line: &[u8]) -> bool {
    matches!(line, [b' ' | b'}', ..])
}
