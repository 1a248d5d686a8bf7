//! What to read where the command line does not say. It comes from the settings file.

use std::sync::OnceLock;

static DEFAULTS: OnceLock<Defaults> = OnceLock::new();

#[derive(Default)]
pub struct Defaults {
    pub sources: Vec<String>,
    pub dataset: Option<String>,
}

/// It takes effect only before the first [`get`].
pub fn set(defaults: Defaults) {
    DEFAULTS.get_or_init(|| defaults);
}

pub fn get() -> &'static Defaults {
    DEFAULTS.get_or_init(Defaults::default)
}
