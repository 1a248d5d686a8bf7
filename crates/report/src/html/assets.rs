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
    "axes.js",
    "bands.js",
    "change.js",
    "chart.js",
    "dom.js",
    "edges.js",
    "figure.js",
    "findings.js",
    "format.js",
    "layout.js",
    "legend.js",
    "markers.js",
    "masthead.js",
    "plot.js",
    "replicas.js",
    "report.js",
    "series.js",
    "standalone.js",
    "strip.js",
    "tables.js",
    "timeline.js",
    "tip.js",
    "topology.js",
    "unpack.js",
    "verdict.js",
];
