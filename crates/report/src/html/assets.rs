//! The files of `ui/report`, which the HTML file inlines and the web UI serves.

/// A file that is built into the binary.
#[derive(Clone, Copy, Debug)]
pub struct Asset {
    /// Below `ui/`, and below the page's URL.
    pub path: &'static str,
    pub text: &'static str,
}

pub(super) const PLOTLY_PATH: &str = "report/plotly.min.js";

const PLOTLY: Asset = Asset {
    path: PLOTLY_PATH,
    text: include_str!(concat!(env!("OUT_DIR"), "/plotly.min.js")),
};

macro_rules! with_plotly {
    ($($name:literal,)*) => {
        &[PLOTLY, $(Asset {
            path: concat!("report/", $name),
            text: include_str!(concat!("../../../../ui/report/", $name)),
        }),*]
    };
}

/// The view components, their style sheets, and plotly.js.
pub static ASSETS: &[Asset] = with_plotly![
    "base.css",
    "report.css",
    "axes.js",
    "change.js",
    "dom.js",
    "edges.js",
    "figure.js",
    "findings.js",
    "format.js",
    "layout.js",
    "legend.js",
    "masthead.js",
    "report.js",
    "standalone.js",
    "tables.js",
    "timeline.js",
    "topology.js",
    "traces.js",
    "unpack.js",
    "verdict.js",
];
