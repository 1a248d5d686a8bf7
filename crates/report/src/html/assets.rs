//! The files of `ui/report`, which the HTML file inlines and the web UI serves.

/// A file that is built into the binary.
#[derive(Clone, Copy, Debug)]
pub struct Asset {
    /// Below `ui/`, and below the page's URL.
    pub path: &'static str,
    pub text: &'static str,
}

macro_rules! assets {
    ($($name:literal,)*) => {
        &[$(Asset {
            path: concat!("report/", $name),
            text: include_str!(concat!("../../../../ui/report/", $name)),
        }),*]
    };
}

/// The view components and their style sheets.
pub static ASSETS: &[Asset] = assets![
    "base.css",
    "report.css",
    "states.css",
    "axes.js",
    "bands.js",
    "change.js",
    "chart.js",
    "cure.js",
    "dom.js",
    "edges.js",
    "figure.js",
    "findings.js",
    "format.js",
    "layout.js",
    "legend.js",
    "lines.js",
    "link-state.js",
    "markers.js",
    "masthead.js",
    "mesh.js",
    "parts.js",
    "plot.js",
    "report.js",
    "series.js",
    "standalone.js",
    "states.js",
    "strip.js",
    "tables.js",
    "thresholds.js",
    "timeline.js",
    "tip.js",
    "topology.js",
    "unpack.js",
    "verdict.js",
    "waiting.js",
    "words.js",
    "writers.js",
];
