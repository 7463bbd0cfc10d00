//! Runs another crate's parser, which may panic on a damaged file, as a call that can fail.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_EXPECTED: Cell<bool> = const { Cell::new(false) };
}

/// Gives the result of `parse`, or `None` if it panicked. That panic prints nothing, and any other goes to the hook
/// that was set before.
pub fn contained<T>(parse: impl FnOnce() -> T) -> Option<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_EXPECTED.get() {
                earlier(panic);
            }
        }));
    });
    let was_expected = IS_EXPECTED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(parse));
    IS_EXPECTED.set(was_expected);
    outcome.ok()
}
