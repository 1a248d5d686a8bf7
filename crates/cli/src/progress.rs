//! Progress on stderr. It shows on a terminal only, and only for work that takes a while.

use std::io::Write;
use std::sync::{Arc, LazyLock, Weak};
use std::thread;
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::process;

/// Quicker work would only flicker.
const DELAY: Duration = Duration::from_millis(200);

static SCREEN: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// A bar that is erased when its last clone is dropped.
#[derive(Clone)]
pub struct Progress(Arc<Bar>);

struct Bar(ProgressBar);

impl Progress {
    /// For work whose size in bytes [`Progress::set`] will tell.
    pub fn bytes(label: &'static str) -> Progress {
        Progress::new(
            label,
            "{msg} [{bar:30}] {decimal_bytes} of {decimal_total_bytes}, {eta} left",
        )
    }

    /// For work of unknown size.
    pub fn spinner(label: &'static str) -> Progress {
        Progress::new(label, "{msg} {spinner} {elapsed}")
    }

    pub fn set(&self, done: u64, total: u64) {
        self.0.0.set_length(total);
        self.0.0.set_position(done);
    }

    fn new(label: &'static str, template: &str) -> Progress {
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "))
            .with_message(label);
        let bar = Arc::new(Bar(bar));
        if !SCREEN.is_hidden() {
            let waiting = Arc::downgrade(&bar);
            // The work goes on without a bar.
            let _ = process::start_thread(thread::Builder::new(), move || show_later(&waiting));
        }
        Progress(bar)
    }
}

fn show_later(bar: &Weak<Bar>) {
    thread::sleep(DELAY);
    if let Some(bar) = bar.upgrade() {
        SCREEN
            .add(bar.0.clone())
            .enable_steady_tick(Duration::from_millis(100));
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// Hides the bars while `print` runs.
pub fn suspend<T>(print: impl FnOnce() -> T) -> T {
    match SCREEN.is_hidden() {
        true => print(),
        false => SCREEN.suspend(print),
    }
}

/// Erases the bar of a process that was killed.
pub fn erase_line() {
    if !SCREEN.is_hidden() {
        let _ = std::io::stderr().write_all(b"\r\x1b[K");
    }
}

/// Erases the bars for good, even those of work that is still running.
pub fn clear() {
    let _ = SCREEN.clear();
    SCREEN.set_draw_target(ProgressDrawTarget::hidden());
}
