//! An agreement's hours: `HHMM-HHMM DAYS`, where day 0 is Sunday, in the sender's local time.

const DAY: i64 = 24 * 60;
const WEEK: i64 = 7 * DAY;

/// Each window is its first and last minute of the week.
pub struct Schedule(Vec<(i64, i64)>);

impl Schedule {
    /// `None` if there is no window, or one that cannot be read. The agreement then runs at all times.
    pub fn parse(windows: &[String]) -> Option<Schedule> {
        let mut spans = Vec::new();
        for window in windows {
            let (hours, days) = window.trim().split_once(' ')?;
            let (first, last) = hours.split_once('-')?;
            for day in days.trim().chars() {
                let midnight = i64::from(day.to_digit(7)?) * DAY;
                spans.push((midnight + minute(first)?, midnight + minute(last)?));
            }
        }
        (!spans.is_empty()).then_some(Schedule(spans))
    }

    /// How many seconds after `local`, which counts seconds from 1970 in the sender's zone, the next
    /// window opens. It is 0 within one.
    pub fn closed_for(&self, local: i64) -> i64 {
        // 1970 began on a Thursday.
        let now = (local.div_euclid(60) + 4 * DAY).rem_euclid(WEEK);
        let wait = |(first, last): &(i64, i64)| match (*first..=*last).contains(&now) {
            true => 0,
            false => (first - now).rem_euclid(WEEK) * 60 - local.rem_euclid(60),
        };
        self.0.iter().map(wait).min().unwrap_or_default().max(0)
    }
}

fn minute(text: &str) -> Option<i64> {
    let number = i64::from(text.parse::<u16>().ok()?);
    (number <= 2400 && number % 100 < 60).then_some(number / 100 * 60 + number % 100)
}
