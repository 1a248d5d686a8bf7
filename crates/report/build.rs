//! Takes plotly.js, with its licence notice, out of the plotly crate, and leaves MathJax behind.

use std::path::Path;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let tags = plotly::Plot::offline_js_sources();
    let script = tags
        .split("</script>")
        .filter_map(|tag| Some(tag.split_once('>')?.1))
        .find(|script| script.starts_with("/**\n* plotly.js"))
        .expect("the plotly crate embeds plotly.js");
    let out = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(Path::new(&out).join("plotly.min.js"), script).expect("OUT_DIR is writable");
}
