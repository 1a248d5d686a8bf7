//! The HTML around a [`View`].

use std::io::{self, Write};

use super::View;
use super::assets::{ASSETS, Asset};

// The policy is there to forbid requests. Every script is inline, so it cannot restrict those.
const HEAD: &str = r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Replication report</title>
<link rel="icon" href="data:,">
"#;

const SHOW: &str = r#"<script type="module">import "report/standalone.js";</script>"#;

const DATA_START: &str = r#"<script id="report-data" type="application/json">"#;
const DATA_END: &str = "</script>";

pub(super) fn write(view: &View, mut out: impl Write) -> io::Result<()> {
    out.write_all(HEAD.as_bytes())?;
    for sheet in ASSETS.iter().filter(|asset| asset.path.ends_with(".css")) {
        writeln!(out, "<style>\n{}</style>", sheet.text)?;
    }
    write_import_map(&mut out)?;
    writeln!(
        out,
        "</head>\n<body>\n<div id=\"loading\" class=\"masthead stack\">"
    )?;
    writeln!(
        out,
        "<h2>Replication report</h2>\n<noscript class=\"stack\">"
    )?;
    writeln!(
        out,
        "<p>Allow JavaScript to see the figures and the charts.</p>"
    )?;
    let (verdict, findings) = (&view.summary.verdict, view.summary.findings.iter());
    let findings = findings.map(|finding| (finding.severity.name(), &finding.message));
    for (label, message) in [(verdict.status.name(), &verdict.message)]
        .into_iter()
        .chain(findings)
    {
        let message = message.replace('&', "&amp;").replace('<', "&lt;");
        writeln!(out, "<p>{label}: {message}</p>")?;
    }
    write!(out, "</noscript>\n</div>\n{DATA_START}")?;
    let mut data = io::BufWriter::new(InScript(&mut out));
    serde_json::to_writer(&mut data, view)?;
    data.flush()?;
    drop(data);
    writeln!(out, "{DATA_END}\n{SHOW}\n</body>\n</html>")
}

/// The JSON of the [`View`] in an HTML report, if dslag wrote that.
pub fn embedded_view(html: &str) -> Option<&str> {
    Some(html.split_once(DATA_START)?.1.split_once(DATA_END)?.0)
}

/// Gives each module a `data:` URL. Those have no directory, so relative imports become names.
fn write_import_map(mut out: impl Write) -> io::Result<()> {
    let is_module = |asset: &&Asset| asset.path.ends_with(".js");
    let entry = |module: &Asset| {
        let mut url = String::from("data:text/javascript;charset=utf-8,");
        for character in module.text.replace("from \"./", "from \"report/").chars() {
            match character {
                '%' | '#' | '?' | '<' | '\n' => url += &format!("%{:02x}", u32::from(character)),
                _ => url.push(character),
            }
        }
        (module.path.to_owned(), url.into())
    };
    let imports: serde_json::Map<_, _> = ASSETS.iter().filter(is_module).map(entry).collect();
    let map = serde_json::json!({ "imports": imports });
    writeln!(out, "<script type=\"importmap\">{map:#}</script>")
}

/// Escapes every `<` of JSON, so that no string in it can end its script element.
struct InScript<W>(W);

impl<W: Write> Write for InScript<W> {
    fn write(&mut self, json: &[u8]) -> io::Result<usize> {
        for (index, part) in json.split(|&byte| byte == b'<').enumerate() {
            if index > 0 {
                self.0.write_all(b"\\u003c")?;
            }
            self.0.write_all(part)?;
        }
        Ok(json.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
