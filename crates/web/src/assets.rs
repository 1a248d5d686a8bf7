//! The files of the page, which are built into the binary.

use dslag_report::html::{self, Asset};

/// The views set colours and positions in line. Nothing may come from another origin.
pub(crate) const POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; \
    object-src 'none'; base-uri 'none'; form-action 'none'";

pub(crate) const SERVE_PAGE: &str = include_str!("../../../ui/app/serve.html");
pub(crate) const COCKPIT_PAGE: &str = include_str!("../../../ui/app/cockpit.html");

macro_rules! assets {
    ($($name:literal,)*) => {
        &[$(Asset {
            path: concat!("app/", $name),
            text: include_str!(concat!("../../../ui/app/", $name)),
        }),*]
    };
}

static APP: &[Asset] = assets![
    "app.css",
    "app.js",
    "browser.js",
    "cockpit.js",
    "fields.js",
    "find.js",
    "follow.js",
    "form.js",
    "from-json.js",
    "options.js",
    "progress.js",
    "reports.js",
    "serve.js",
    "sql.js",
    "transport.js",
    "viewer.js",
    "widgets.js",
];

/// Everything that either page loads.
pub(crate) fn all() -> impl Iterator<Item = &'static Asset> {
    APP.iter().chain(html::ASSETS)
}
