//! Draws a story at random.

use fastrand::Rng;

use super::{Damage, FOREVER, Fault, HOUR, MINUTE, SECOND, Story, Writes};

fn one<T: Copy>(dice: &mut Rng, choices: &[T]) -> T {
    choices[dice.usize(..choices.len())]
}

/// In which nothing goes wrong but the clocks.
pub fn healthy(dice: &mut Rng) -> Story {
    let suppliers = dice.usize(1..=3);
    let mut links: Vec<String> = (1..suppliers)
        .map(|n| format!("s{} <> s{n}", n - 1))
        .collect();
    links.extend((suppliers == 3 && dice.bool()).then(|| "s2 <> s0".to_owned()));
    let has_hub = dice.u8(..3) == 0;
    links.extend(has_hub.then(|| format!("s{} > hub", dice.usize(..suppliers))));
    for consumer in 0..dice.usize(usize::from(suppliers == 1)..=2) {
        links.push(match has_hub {
            true => format!("hub > c{consumer}"),
            false => format!("s{} > c{consumer}", dice.usize(..suppliers)),
        });
    }

    let every = one(dice, &[150, 2 * SECOND, 37 * SECOND, 5 * MINUTE, HOUR]);
    let length = (every * dice.i64(12..60)).max(dice.i64(6..10) * MINUTE);
    let mut story = Story::of(&links.join(", "), length);
    for supplier in (0..suppliers).map(|n| format!("s{n}")) {
        if supplier == "s0" || dice.bool() {
            let writes = one(dice, &[Writes::Mixed, Writes::Modifications]);
            let until = one(dice, &[FOREVER, FOREVER, length * 2 / 3]);
            story = story.writes_of(&supplier, writes, every + dice.i64(0..every / 3), 0..until);
        }
        if dice.u8(..3) == 0 {
            let every = (every * dice.i64(1..9) / 3).max(SECOND);
            story = story.writes_of(&supplier, Writes::Excluded, every, every / 2..FOREVER);
        }
    }
    let probed = one(dice, &[None, Some(5 * SECOND), Some(MINUTE)]);
    for server in &mut story.servers {
        server.probed = probed
            .map(|every| every.max(length / 300))
            .filter(|_| dice.u8(..4) > 0);
        server.copied_early = one(dice, &[0, 0, 1]) * dice.i64(0..45 * SECOND);
        if dice.u8(..4) == 0 {
            server.clock_ahead =
                one(dice, &[-1, 1]) * one(dice, &[2 * SECOND, 40 * SECOND, 7 * MINUTE, HOUR]);
        }
    }
    story
}

/// Adds a fault, which may begin before the logs and may never end.
pub fn fault(dice: &mut Rng, mut story: Story) -> Story {
    let start = one(dice, &[0, 1, 1, 1]) * dice.i64(story.length / 10..story.length / 2);
    let end = one(dice, &[FOREVER, FOREVER, start + story.length / 8]);
    let link = dice.usize(..story.links.len());
    let receiver = story.links[link].receiver;
    // A modification that a working link passes over looks just like an excluded one.
    let has_adds = story
        .writers
        .iter()
        .all(|writer| writer.writes != Writes::Modifications);
    match dice.u8(..4) {
        0 => story.servers[receiver].down.push(start..end),
        1 => story.links[link]
            .faults
            .push((start..end, Fault::EmptySessions)),
        2 if has_adds => story.links[link]
            .faults
            .push((start..FOREVER, Fault::Skips)),
        _ => story.links[link].faults.push((start..end, Fault::Dead)),
    }
    story
}

/// Adds a second suffix that is written more rarely, and may cut one server off from it alone. Only a
/// `dse.ldif` shows a replica that never got a change.
pub fn second_suffix(dice: &mut Rng, story: Story, is_broken: bool) -> Story {
    let (length, start) = (story.length, one(dice, &[0, story.length / 3]));
    let victim = story.servers[dice.usize(1..story.servers.len())]
        .name
        .clone();
    let mut story = story.with_ca("s0", length / dice.i64(5..12));
    story.is_declared = start == 0 || dice.bool();
    match is_broken {
        true => story.cut_off_ca(&victim, start..FOREVER),
        false => story,
    }
}

/// Begins each log at some line, and takes results, stretches and a server away, but none that is `needed`.
pub fn damage(dice: &mut Rng, mut story: Story, needed: &[&str]) -> Story {
    let left_out = dice.usize(..2 * story.servers.len());
    let may_leave = story.servers.len() > 2;
    for (id, server) in story.servers.iter_mut().enumerate() {
        server.damage = Damage {
            is_left_out: may_leave && id == left_out && !needed.contains(&&*server.name),
            is_empty: false,
            beginning: dice.f64() * one(dice, &[0.1, 0.5]),
            stretch: (
                0.5 + dice.f64() / 2.0,
                one(dice, &[0, 1]) * dice.usize(12..60),
            ),
            results: dice.bool().then(|| dice.usize(5..50)),
        };
    }
    story
}
