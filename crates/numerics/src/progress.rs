//! Progress reports and cancellation. The observer belongs to the calling thread, and only that thread calls it.

use crate::Result;
use std::cell::Cell;

/// An observer is told the share of the current stage that is done, and says whether to go on.
#[derive(Clone, Copy)]
pub struct Observer {
    /// This function takes the context and the share done, and returns false to cancel.
    pub report: fn(context: [usize; 2], done: f64) -> bool,
    /// The context holds whatever the observer needs, such as a host's callback and its argument.
    pub context: [usize; 2],
}

/// The part of the whole call that the current work covers, in shares of it.
#[derive(Clone, Copy)]
struct Stage {
    from: f64,
    width: f64,
}

thread_local! {
    // Plain data only: a thread-local with a destructor would keep the library from unloading.
    static OBSERVER: Cell<Option<Observer>> = const { Cell::new(None) };
    static STAGE: Cell<Stage> = const { Cell::new(Stage { from: 0.0, width: 1.0 }) };
}

/// Sets or clears this thread's observer.
pub fn observe(observer: Option<Observer>) {
    OBSERVER.set(observer);
}

/// Reports the share done, and fails if the observer wants the call stopped.
pub fn report(done: f64) -> Result<()> {
    let Some(observer) = OBSERVER.get() else { return Ok(()) };
    let Stage { from, width } = STAGE.get();
    ensure!((observer.report)(observer.context, from + width * done), Cancelled, "the call was cancelled");
    Ok(())
}

/// Runs part `index` of `count` equal parts, so that reports from inside it count towards the whole.
pub fn part<T>(index: usize, count: usize, work: impl FnOnce() -> Result<T>) -> Result<T> {
    span(index as f64 / count as f64, 1.0 / count as f64, work)
}

/// Runs work that takes `share` of the current stage, after `done` of it.
pub fn span<T>(done: f64, share: f64, work: impl FnOnce() -> Result<T>) -> Result<T> {
    struct Restore(Stage);
    impl Drop for Restore {
        fn drop(&mut self) {
            STAGE.set(self.0);
        }
    }
    let Stage { from, width } = STAGE.get();
    let _restore = Restore(Stage { from, width });
    STAGE.set(Stage { from: from + width * done, width: width * share });
    report(0.0)?;
    work()
}
