//! A progress bar on standard error, for calls that take long enough to want one.

use esgkit::internal::{Notes, Observer, observe};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

const STEPS: u64 = 1000;
const DELAY: Duration = Duration::from_millis(500);

static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn report(_: [usize; 2], done: f64) -> bool {
    if STARTED.elapsed() > DELAY
        && let Ok(mut bar) = BAR.lock()
    {
        let style = || {
            ProgressStyle::with_template("{wide_bar} {percent:>3}%  {elapsed}").unwrap_or(ProgressStyle::default_bar())
        };
        bar.get_or_insert_with(|| ProgressBar::new(STEPS).with_style(style()))
            .set_position((done * STEPS as f64) as u64);
    }
    true
}

pub fn start() {
    if std::io::stderr().is_terminal() {
        observe(Some(Observer { report, context: [0; 2] }));
    }
}

/// Takes the bar off the screen, so that something else can be printed.
pub fn clear() {
    if let Some(bar) = BAR.lock().ok().and_then(|mut bar| bar.take()) {
        bar.finish_and_clear();
    }
}

/// Writes a line to standard error.
pub fn note(line: &str) {
    clear();
    eprintln!("{line}");
}

/// Writes each of a call's notes to standard error.
pub fn notes(notes: &Notes) {
    notes.take().iter().for_each(|line| note(line));
}
