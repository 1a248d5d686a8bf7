//! What pasting puts before a line.

/// Takes off indentation, mail's `> ` and byte-order marks.
pub fn without_margin(mut line: &[u8]) -> &[u8] {
    while let [b' ' | b'\t' | b'>', rest @ ..]
    // The no-break space of web pages, and the mark, in UTF-8.
    | [0xc2, 0xa0, rest @ ..]
    | [0xef, 0xbb, 0xbf, rest @ ..] = line
    {
        line = rest;
    }
    line
}
