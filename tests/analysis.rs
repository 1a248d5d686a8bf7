//! What must hold of the figures however the work is cut, limited or sampled.

use serde_json::{Value, json};

use crate::support::{Capture, Report, dslag, on, query, summary};

#[test]
fn slices_and_spilling_change_no_byte() {
    let dataset = Capture::named("cascade").dataset();
    let report = |words| {
        Report::of(
            dslag(words).option("--dataset", dataset.path()),
            "json csv html",
        )
    };
    // So little memory makes slices of a few thousand writes.
    let (whole, sliced) = (report("report"), report("report --memory-limit 8M"));
    whole.assert_same_bytes(&sliced, &["_summary.json", ".json", ".csv", ".html"]);
}

#[test]
fn a_time_range_takes_changes_whole() {
    let dataset = Capture::named("cascade").dataset();
    let expected = &query(dataset.path(), "
        SELECT count(*) AS analyzed_logs, sum(servers) AS total_updates, max(global_lag) AS maximum_lag
        FROM changes JOIN (
            SELECT DISTINCT suffix, csn FROM arrivals WHERE time BETWEEN '2026-12-20T00:09:30Z' AND '2026-12-20T00:09:40Z'
        ) USING (suffix, csn)")[0];
    let range = "report --start-time 2026-12-20T00:09:30Z --end-time 2026-12-20T00:09:40Z";
    let summary = summary(dslag(range).option("--dataset", dataset.path()));
    for (figure, value) in expected.as_object().unwrap() {
        assert_eq!(&summary["analysis_summary"][figure], value, "{figure}");
    }
    let kinds: Vec<&Value> = summary["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| &finding["kind"])
        .collect();
    assert_eq!(kinds, ["stall"]);
}

#[test]
fn the_longest_suffix_wins_for_its_own_entry_too() {
    let group = "CN=Everyone, dc=example,dc=com";
    let summary =
        summary(on("fractional", "report").args(["--suffixes", "dc=example,dc=com", group]));
    assert_eq!(
        summary["analysis_summary"]["updates_by_suffix"],
        json!({group: 3, "dc=example,dc=com": 4694})
    );
}

#[test]
fn samples_are_even_keep_the_worst_and_fit_the_budget() {
    let dataset = Capture::named("mesh").dataset();
    let series = |words: &str| -> Vec<Vec<Value>> {
        let charts = Report::of(dslag(words).option("--dataset", dataset.path()), "json").charts();
        let all = ["replicationLags", "hopLags"]
            .iter()
            .flat_map(|chart| charts[chart]["series"].as_array().unwrap());
        all.map(|series| series["datapoints"].as_array().unwrap().clone())
            .collect()
    };
    let worst = |points: &[Value]| {
        points
            .iter()
            .map(|point| point["y"].as_f64().unwrap())
            .fold(0.0, f64::max)
    };
    let full = series("report --precision full");
    let mut dice = fastrand::Rng::with_seed(7);
    for budget in [dice.usize(100..400), dice.usize(400..7_000)] {
        let sampled = series(&format!("report --max-chart-points {budget}"));
        let total: usize = sampled.iter().map(Vec::len).sum();
        assert!(
            (budget - full.len()..=budget).contains(&total),
            "{total} of {budget}"
        );
        assert_eq!(sampled.len(), full.len());
        for (kept, all) in sampled.iter().zip(&full) {
            assert!(kept.len() >= all.len().min(2));
            assert_eq!(worst(kept), worst(all));
            let even = |n: usize| &all[n * (all.len() - 1) / (kept.len() - 1).max(1)];
            let uneven = kept
                .iter()
                .enumerate()
                .filter(|(n, point)| *point != even(*n));
            assert!(
                uneven.count() <= 1,
                "only the worst point may be out of step"
            );
        }
    }
}
