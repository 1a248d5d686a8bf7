//! A query that names a CSN or a time computes less, and must give the same rows.

use serde_json::Value;

use crate::support::{Capture, dslag, query};

/// Of each table, with the column that dates its rows.
const TABLES: [(&str, &str); 6] = [
    ("arrivals", "time"),
    ("changes", "first_seen"),
    ("changes", "last_seen"),
    ("hops", "time"),
    ("links", "time"),
    ("gaps", ""),
];

fn conditions(dice: &mut fastrand::Rng, changes: &[Value], time: &str) -> Vec<String> {
    let mut draw = |column: &str| {
        changes[dice.usize(..changes.len())][column]
            .to_string()
            .replace('"', "'")
    };
    let mut csns = [draw("csn"), draw("csn")];
    let mut times = [draw("first_seen"), draw("last_seen")];
    csns.sort();
    times.sort();
    let ([a, b], [start, end]) = (csns, times);
    let mut conditions = vec![
        format!("csn = {a}"),
        format!("csn IN ({a}, {b}, 'g', '')"),
        format!("{a} < csn AND csn < {}'", &b[..10]),
        format!("csn LIKE {}_%' OR csn = {b}", &a[..9]),
        format!("csn <> {a} AND NOT csn > {b}"),
    ];
    if !time.is_empty() {
        conditions.extend([
            format!("{time} BETWEEN {start} AND {end}"),
            format!("{time} = {start} OR csn = {b}"),
            format!("{time} > {end} AND csn >= {a}"),
        ]);
    }
    conditions
}

#[test]
fn a_filter_gives_the_rows_that_it_would_pick_from_the_whole_table() {
    let cases = [
        ("cascade", ""),
        ("skew", ""),
        ("skew", "--clock-offset none"),
        ("v3", ""),
    ];
    for (seed, (capture, options)) in (0..).zip(cases) {
        let (dataset, dice) = (
            Capture::named(capture).dataset(),
            &mut fastrand::Rng::with_seed(seed),
        );
        let changes = query(
            dataset.path(),
            "SELECT csn, first_seen, last_seen FROM changes ORDER BY 1, 2",
        );
        let (mut narrow, mut whole) = (String::new(), String::new());
        for (table, time) in TABLES {
            for condition in conditions(dice, &changes, time) {
                let figures = format!(
                    "SELECT $${table}: {condition}$$ AS asked, count(*) AS n, min(csn), max(csn) FROM"
                );
                narrow += &format!("{figures} {table} WHERE {condition};");
                // No filter passes a limit.
                whole +=
                    &format!("{figures} (SELECT * FROM {table} LIMIT 1000000) WHERE {condition};");
            }
        }
        let [narrow, whole] = [narrow, whole].map(|script| {
            let command = dslag(&format!("query --format csv {options}"));
            command
                .option("--dataset", dataset.path())
                .stdin(script)
                .ok()
                .stdout
        });
        assert_eq!(narrow, whole, "{capture}");
        let empty = whole.lines().filter(|line| line.ends_with(",0,,")).count();
        assert!(empty * 6 < whole.lines().count(), "{whole}");
    }
}

#[test]
fn a_table_that_is_read_twice_serves_both_readings() {
    let dataset = Capture::named("cascade").dataset();
    let [first] = &query(
        dataset.path(),
        "SELECT min(csn) AS csn, count(*) AS n FROM links",
    )[..] else {
        panic!()
    };
    let csn = first["csn"].as_str().unwrap();
    let sql = format!(
        "SELECT count(*) AS n FROM links WHERE EXISTS (SELECT 1 FROM links WHERE csn = '{csn}')"
    );
    assert_eq!(query(dataset.path(), &sql)[0]["n"], first["n"]);
    let sql = format!(
        "CREATE VIEW every AS SELECT * FROM links; \
         SELECT (SELECT count(*) FROM every) AS n FROM links WHERE csn = '{csn}'"
    );
    assert_eq!(query(dataset.path(), &sql)[0]["n"], first["n"]);
}
