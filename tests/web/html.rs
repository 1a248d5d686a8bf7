use std::fs;

use crate::support::{Capture, dslag, temp_dir};

#[test]
fn the_file_is_reproducible_and_anonymous_when_asked() {
    let dataset = Capture::named("cascade").dataset();
    let page = |options: &str| {
        let out = temp_dir();
        dslag(&format!("report {options}"))
            .option("--dataset", dataset.path())
            .option("--output-dir", out.path())
            .ok();
        fs::read_to_string(out.path().join("replication_analysis.html")).unwrap()
    };
    let named = page("");
    assert!(named == page(""));
    assert!(named.contains("Plotly, Inc.") && named.contains("Licensed under the MIT license"));

    let anonymous = page("--anonymous-entries");
    for private in ["slapd-", "consumer2", "samples/cascade", "cn=user"] {
        assert!(
            named.contains(private) && !anonymous.contains(private),
            "{private}"
        );
    }
    assert!(!anonymous.contains("192.0.2."));
}
