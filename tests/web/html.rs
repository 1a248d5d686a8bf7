use std::fs;

use crate::support::{Capture, dslag, temp_dir};

#[test]
fn an_anonymous_file_names_nothing_but_plotlys_licence() {
    let out = temp_dir();
    let report = dslag("report --anonymous-entries").log_dirs(&Capture::named("skew").servers());
    report.option("--output-dir", out.path()).ok();
    let page = fs::read_to_string(out.path().join("replication_analysis.html")).unwrap();
    for private in ["slapd-", "samples/skew", "192.0.2.", "cn=user"] {
        assert!(!page.contains(private), "{private}");
    }
    assert!(page.contains("server_3"));
    assert!(page.contains("Plotly, Inc.") && page.contains("Licensed under the MIT license"));
}
