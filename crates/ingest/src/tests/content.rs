use super::*;
use dslag_dataset::Table;

/// Set `DSLAG_TEST_ROUNDS` to search further.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("DSLAG_TEST_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

/// Text with a restart, internal operations, json-pretty, and whole-second stamps.
fn logs() -> Vec<Vec<u8>> {
    let mesh = beginning("mesh/slapd-ipa2", 200_000);
    let without_fraction = |line: &[u8]| match line.first() {
        Some(b'[') => [&line[..21], &line[31..]].concat(),
        _ => line.to_vec(),
    };
    let whole_seconds = mesh
        .split_inclusive(|&byte| byte == b'\n')
        .flat_map(without_fraction)
        .collect();
    vec![
        sample("cascade/slapd-consumer1"),
        mesh,
        beginning("v3/slapd-pretty1", 200_000),
        whole_seconds,
    ]
}

/// The warnings, less those of a rotated file that ends in mid-line.
fn but_for_cuts(ingested: Ingested) -> Vec<String> {
    let mut warnings = ingested.warnings;
    warnings.retain(|warning| !(warning.contains("/access.") && warning.contains("the last line")));
    warnings
}

/// Plays a server that writes, rotates, compresses and deletes, and someone who makes copies.
#[test]
fn a_live_directory_gives_the_tables_of_a_single_ingest() {
    let logs = logs();
    let expected: Vec<Tables> = logs.iter().map(|log| tables_of(log)).collect();
    for seed in seeds(12) {
        let (mut dice, site) = (fastrand::Rng::with_seed(seed), Site::new());
        let (log, expected) = (&logs[seed as usize % 4], &expected[seed as usize % 4]);
        let (mut start, mut written, mut rotated) = (0, 0, Vec::<(String, &[u8], bool)>::new());
        let mut story = format!("seed {seed}:");
        while written < log.len() {
            let step = [dice.usize(1..300), dice.usize(1..log.len() / 4)][dice.usize(..2)];
            // A file is told from others by a whole record.
            written = (written + step).max(start + 3000).min(log.len());
            site.put("access", &log[start..written]);
            let action = dice.u8(..8);
            story += &format!(" {written}/{action}");
            match action {
                0..=2 if log.len() - written > 3000 => {
                    if action > 0 {
                        written =
                            written + dslag_parse::json::next_boundary(&log[written..]).unwrap();
                    }
                    let name = format!("access.{written}{}", if dice.bool() { ".zst" } else { "" });
                    site.put(&name, &log[start..written]);
                    rotated.push((name, &log[start..written], false));
                    site.put("access", b"");
                    start = written;
                }
                3 => site.put(
                    "access.bak",
                    &log[start..dice.usize(start + 3000.min(written - start)..=written)],
                ),
                4 => {
                    for (name, bytes, _) in rotated
                        .iter_mut()
                        .filter(|(name, ..)| !name.ends_with(".zst"))
                    {
                        site.remove(name);
                        name.push_str(".zst");
                        site.put(name, bytes);
                    }
                }
                5 if rotated.first().is_some_and(|(.., ingested)| *ingested) => {
                    site.remove(&rotated.remove(0).0)
                }
                _ => {}
            }
            if dice.bool() || written == log.len() {
                story += "!";
                assert_eq!(but_for_cuts(site.ingest()), [""; 0], "{story}");
                rotated
                    .iter_mut()
                    .for_each(|(.., ingested)| *ingested = true);
            }
        }
        assert_same(&site.tables(PLACES), expected, &story);
        assert!(!site.ingest().committed, "{story}");
    }
}

#[test]
fn overlapping_copies_cut_at_any_bytes_count_each_line_once() {
    let logs = logs();
    let expected: Vec<Tables> = logs.iter().map(|log| tables_of(log)).collect();
    for seed in seeds(8) {
        let (mut dice, site) = (fastrand::Rng::with_seed(seed), Site::new());
        let (log, expected) = (&logs[seed as usize % 4], &expected[seed as usize % 4]);
        let (mut covered, mut story) = (0usize, format!("seed {seed}:"));
        while covered < log.len() {
            let from = dice.usize(..=covered.saturating_sub(3000));
            covered = log.len().min(covered + dice.usize(3000..log.len() / 3));
            site.put(&format!("access.{covered}"), &log[from..covered]);
            story += &format!(" {from}..{covered}");
            if dice.bool() || covered == log.len() {
                story += "!";
                assert_eq!(but_for_cuts(site.ingest()), [""; 0], "{story}");
                site.clear();
            }
        }
        assert_same(&site.tables(PLACES), expected, &story);
        site.put("whole", log);
        assert!(!site.ingest().committed, "{story}");
    }
}

#[test]
fn a_growing_file_gives_the_same_files_and_lines_too() {
    let (log, site) = (sample("cascade/slapd-consumer1"), Site::new());
    for end in (5000..log.len()).step_by(77_777).chain([log.len()]) {
        site.put("access", &log[..end]);
        site.ingest();
    }
    assert_same(&site.tables(&[]), &site.at_once(&[]), "");
    assert_eq!(
        site.tables(&[])[&Table::Spans].len(),
        2,
        "the server restarted once"
    );
}

#[test]
fn spans_follow_a_rotation_and_rows_keep_their_lines() {
    let (log, site) = (sample("skew/slapd-edge"), Site::new());
    let cut = line_end(&log, 100_000);
    site.put("access", &log[..50_000]);
    site.ingest();
    site.put("access.20261220-000000", &log[..cut]);
    site.put("access", &log[cut..]);
    site.ingest();
    assert_same(&site.tables(&["file"]), &site.at_once(&["file"]), "");
    assert_eq!(
        site.tables(&[])[&Table::Spans],
        site.at_once(&[])[&Table::Spans]
    );
}

#[test]
fn older_logs_beside_the_newer_give_the_tables_of_a_single_ingest() {
    let (log, site) = (sample("skew/slapd-edge"), Site::new());
    let cuts = [
        0,
        line_end(&log, 90_000),
        line_end(&log, 180_000),
        log.len(),
    ];
    for part in [2, 0, 1] {
        site.put(&format!("access.{part}"), &log[cuts[part]..cuts[part + 1]]);
        site.ingest();
    }
    assert_same(&site.tables(&[]), &site.at_once(&[]), "");
}

#[test]
fn older_logs_alone_add_each_write_once() {
    let (log, site) = (sample("skew/slapd-edge"), Site::new());
    for range in [
        150_000..200_000,
        0..100_000,
        90_000..160_000,
        190_000..log.len(),
    ] {
        site.put("access", &log[range]);
        site.ingest();
    }
    let unknown = ["file", "line", "route", "dn", "normal_dn", "duration_ns"];
    let whole = Site::new();
    whole.put("access", &log);
    assert_eq!(
        site.tables(&unknown)[&Table::Writes],
        whole.at_once(&unknown)[&Table::Writes]
    );
}

/// Each write with the columns of its route, whose number may differ.
fn routed_writes(tables: &Tables) -> crate::tests::tables::Cells {
    let route = |write: &Vec<Option<String>>| {
        tables[&Table::Routes]
            .iter()
            .find(|route| route[0] == write[1])
            .unwrap()
    };
    let mut writes: Vec<_> = tables[&Table::Writes]
        .iter()
        .map(|write| [&route(write)[1..13], &write[2..]].concat())
        .collect();
    writes.sort();
    writes
}

#[test]
fn older_logs_alone_tell_the_newer_rows_their_requests_and_clients() {
    // A supplier with clients' writes, and a consumer that restarts.
    for (seed, server) in ["skew/slapd-east", "cascade/slapd-consumer1"]
        .into_iter()
        .enumerate()
    {
        let (log, site, mut dice) = (
            sample(server),
            Site::new(),
            fastrand::Rng::with_seed(seed as u64),
        );
        let mut after_request = |from: usize| {
            let at = from + dice.usize(..50_000);
            line_end(
                &log,
                at + log[at..]
                    .windows(9)
                    .position(|text| text == b" MOD dn=\"")
                    .unwrap(),
            )
        };
        let cuts = [
            0,
            after_request(50_000),
            after_request(150_000),
            line_end(&log, 300_000),
            log.len(),
        ];
        for part in [2, 1, 0, 3] {
            site.put("access", &log[cuts[part]..cuts[part + 1]]);
            site.ingest();
        }
        let (actual, expected) = (site.tables(PLACES), tables_of(&log));
        let compared = |tables: &Tables| {
            Tables::from([
                (Table::Operations, tables[&Table::Operations].clone()),
                (Table::Writes, routed_writes(tables)),
            ])
        };
        assert_same(&compared(&actual), &compared(&expected), server);
        let senders = |tables: &Tables| {
            tables[&Table::Sessions]
                .iter()
                .map(|session| session[..6].to_vec())
                .collect::<Vec<_>>()
        };
        assert!(senders(&actual) == senders(&expected));
        let counted: usize = actual[&Table::Routes]
            .iter()
            .map(|route| route[13].as_ref().unwrap().parse::<usize>().unwrap())
            .sum();
        assert_eq!(counted, actual[&Table::Writes].len());
    }
}

#[test]
fn a_concatenation_beside_its_parts_adds_nothing() {
    let (log, site) = (sample("skew/slapd-edge"), Site::new());
    let (old, new) = log.split_at(line_end(&log, 100_000));
    site.put("access.1", old);
    site.put("access", new);
    site.put("access.all", &[new, old].concat());
    assert_same(&site.at_once(PLACES), &tables_of(&log), "");
}

#[test]
fn a_clock_that_is_set_back_loses_nothing() {
    let (log, site) = (sample("skew/slapd-edge"), Site::new());
    let again = String::from_utf8_lossy(&log).replace("] conn=", "] conn=10");
    site.put("access.1", &log);
    site.ingest();
    site.put("access", again.as_bytes());
    assert!(site.ingest().warnings[0].contains("clock was set back"));
    assert_eq!(
        site.tables(&[])[&Table::Operations].len(),
        2 * tables_of(&log)[&Table::Operations].len()
    );
}

#[test]
fn what_follows_lines_lost_in_a_crash_is_read() {
    let (log, site) = (sample("skew/slapd-edge"), Site::new());
    let [kept, lost] = [90_000, 100_000].map(|at| line_end(&log, at));
    site.put("access", &log[..lost]);
    site.ingest();
    site.put("access", &[&log[..kept], &log[lost..]].concat());
    site.ingest();
    assert_same(&site.tables(PLACES), &tables_of(&log), "");
}

#[test]
fn an_unreadable_line_is_counted_once() {
    let (log, site) = (sample("skew/slapd-edge"), Site::new());
    let (before, after) = log.split_at(line_end(&log, 1000));
    site.put("access", &[before, b"garbage\n"].concat());
    assert_eq!(site.ingest().warnings.len(), 1);
    assert_eq!(site.ingest().warnings, [""; 0]);
    site.put("access", &[before, b"garbage\n", after, b"more\n"].concat());
    site.ingest();
    let unreadable = open(&site.data())
        .snapshot(None)
        .unwrap()
        .unreadable()
        .unwrap();
    let line = before.iter().filter(|&&byte| byte == b'\n').count() as u64 + 1;
    assert_eq!((unreadable.lines, unreadable.line), (2, line));
}
