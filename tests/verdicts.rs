//! The two promises of `dslag check`, on stories drawn at random. `DSLAG_STORIES=FIRST..END` draws others.

use chrono::DateTime;
use fastrand::Rng;

use crate::support::story::{EPOCH, MINUTE, SECOND, Story, Told, draw};
use crate::support::{dslag, ingest, summary, temp_dir};

/// A loss lasts if the logs go on for this long after it.
const LASTING: i64 = 3 * MINUTE;

fn seeds() -> std::ops::Range<u64> {
    let given = std::env::var("DSLAG_STORIES").unwrap_or("0..12".to_owned());
    let (first, end) = given.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

/// What is wrong, unless the check's being OK is as `right` says.
fn misjudged(seed: u64, story: &Story, told: &Told, options: &str, right: bool) -> Option<String> {
    let check = dslag(&format!("check {options}")).log_dirs(&[told.directory.path()]);
    let run = check.run();
    assert!(!run.stdout.contains("dslag failed"), "{seed}: {run:?}");
    ((run.code == Some(0)) != right).then(|| format!("seed {seed}: {}{story:?}", run.stdout))
}

#[test]
fn no_healthy_story_is_anything_but_ok() {
    // In these, a sender's log ends while its excluded changes go on prompting sessions.
    let wrong = seeds().chain([112, 167]).filter_map(|seed| {
        let story = draw::healthy(&mut Rng::with_seed(seed));
        let options = if seed % 2 == 0 { "" } else { "--last 5m" };
        misjudged(seed, &story, &story.logs(), options, true)
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// The limits are so high that no lag can do the job of the states.
#[test]
fn no_lasting_loss_is_ok() {
    let mut losses = 0;
    let wrong = seeds().filter_map(|seed| {
        let dice = &mut Rng::with_seed(!seed);
        let story = draw::healthy(dice);
        let story = draw::fault(dice, story);
        let told = story.logs();
        let oldest = told
            .lacks
            .iter()
            .filter_map(|(_, made)| made.first())
            .min()?;
        (oldest + LASTING < told.last_line).then(|| losses += 1)?;
        misjudged(seed, &story, &told, "--last 1m --warn 9w --crit 9w", false)
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(losses >= seeds().count() / 4, "{losses}");
}

#[test]
fn a_fault_that_is_over_and_left_nothing_behind_is_ok() {
    let mut mended = 0;
    let wrong = seeds().filter_map(|seed| {
        let dice = &mut Rng::with_seed(!seed);
        let story = draw::healthy(dice);
        let story = draw::fault(dice, story);
        let told = story.is_mended().then(|| story.logs())?;
        let is_fresh = |made: &i64| made + MINUTE / 4 > told.last_line;
        (told.lacks.iter().all(|(_, made)| made.iter().all(is_fresh))).then(|| mended += 1)?;
        misjudged(seed, &story, &told, "--warn 9w --crit 9w", true)
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(mended > 0);
}

#[test]
fn no_healthy_story_is_critical_or_told_to_initialise_for_what_its_logs_lack() {
    let wrong = seeds().filter_map(|seed| {
        let dice = &mut Rng::with_seed(seed + 1_000);
        let story = draw::healthy(dice);
        let story = draw::damage(dice, story, &[]);
        let told = story.logs();
        let summary = summary(dslag("report").arg(told.directory.path()));
        assert!(summary["failures"].as_array().is_none_or(Vec::is_empty));
        let mut findings = summary["findings"].as_array().unwrap().iter();
        let alarm = findings
            .find(|own| own["severity"] == "critical" || own["initialisation"]["needed"] == true)?;
        Some(format!("seed {seed}: {}\n{story:?}", alarm["message"]))
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// A loss counts if two of its changes were made at times that all logs show, since one can have lost its RESULT.
#[test]
fn no_lasting_loss_is_ok_for_what_the_logs_lack() {
    let mut losses = 0;
    let wrong = seeds().filter_map(|seed| {
        let dice = &mut Rng::with_seed(!seed - 1_000);
        let story = draw::healthy(dice);
        let story = draw::fault(dice, story);
        let (victim, _) = (story.logs().lacks.into_iter()).max_by_key(|(_, made)| made.len())?;
        let story = draw::damage(dice, story, &[&victim, "s0", "s1", "s2"]);
        let told = story.logs();
        let is_shown = |made: &&i64| {
            let mut unseen = told.unseen.iter();
            *made + LASTING < told.last_line
                && !unseen.any(|time| (time.start - MINUTE..time.end + MINUTE).contains(made))
        };
        let (_, made) = told.lacks.iter().find(|(name, _)| *name == victim)?;
        (made.iter().filter(is_shown).count() > 1).then(|| losses += 1)?;
        misjudged(seed, &story, &told, "--last 1m --warn 9w --crit 9w", false)
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(losses >= seeds().count() / 6, "{losses}");
}

/// The last change that some server lacks for long enough.
fn last_lasting(told: &Told) -> Option<i64> {
    let lacks = told.lacks.iter().flat_map(|(_, made)| made);
    lacks
        .copied()
        .filter(|made| made + LASTING < told.last_line)
        .max()
}

#[test]
fn a_second_suffix_is_judged_on_its_own() {
    let mut losses = 0;
    let wrong = seeds().filter_map(|seed| {
        let (dice, is_broken) = (&mut Rng::with_seed(seed + 2_000), seed % 3 > 0);
        let story = draw::healthy(dice);
        let story = draw::second_suffix(dice, story, is_broken);
        let told = story.logs();
        if is_broken {
            last_lasting(&told).map(|_| losses += 1)?;
        }
        misjudged(
            seed,
            &story,
            &told,
            "--last 1m --warn 9w --crit 9w",
            !is_broken,
        )
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(losses >= seeds().count() / 3, "{losses}");
}

#[test]
fn no_story_with_an_empty_log_is_ok() {
    let wrong = seeds().step_by(2).filter_map(|seed| {
        let dice = &mut Rng::with_seed(seed + 3_000);
        let story = draw::healthy(dice);
        let story = draw::fault(dice, story);
        let (victim, _) = (story.logs().lacks.into_iter()).max_by_key(|(_, made)| made.len())?;
        let story = story.emptied(&victim);
        misjudged(seed, &story, &story.logs(), "--warn 9w --crit 9w", false)
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// `prune` is left one change that is still missing.
#[test]
fn no_lasting_loss_is_ok_after_a_prune() {
    let mut losses = 0;
    let wrong = seeds().filter_map(|seed| {
        let dice = &mut Rng::with_seed(seed + 4_000);
        let story = draw::healthy(dice);
        let story = match seed % 2 {
            0 => draw::second_suffix(dice, story, true),
            _ => draw::fault(dice, story),
        };
        let (told, dataset) = (story.logs(), temp_dir());
        let latest = last_lasting(&told)? + story.least_ahead() - MINUTE;
        losses += 1;
        ingest(dataset.path(), &[told.directory.path()]);
        let on = |words: &str| dslag(words).option("--dataset", dataset.path());
        let before = EPOCH * SECOND + latest - dice.i64(0..=told.last_line / 2);
        let before = DateTime::from_timestamp_millis(before)
            .unwrap()
            .to_rfc3339();
        let prune = format!("dataset prune --yes --before {before}");
        let pruned = on(&prune).run();
        assert!(
            pruned.code == Some(0) || pruned.stderr.contains("only those rows show it"),
            "{pruned:?}"
        );
        let run = on("check --last 1m --warn 9w --crit 9w").run();
        assert!(!run.stdout.contains("dslag failed"), "{seed}: {run:?}");
        (run.code == Some(0)).then(|| format!("seed {seed}: {prune}: {}{story:?}", run.stdout))
    });
    let wrong: Vec<String> = wrong.collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(losses >= seeds().count() / 3, "{losses}");
}
