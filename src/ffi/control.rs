//! Settings of the calling thread: progress, cancellation and the room for results.

use crate::functions;
use esgkit_numerics::float_state;
use esgkit_numerics::progress::{self, Observer};
use std::ffi::c_void;

/// Receives `done`, the fraction of the current stage that is finished, from 0 to 1. Returns 0 to go on, or anything
/// else to stop the call with `ESG_ERROR_CANCELLED`. It may be called very often, and must not throw or jump out.
pub type esg_progress_callback = Option<unsafe extern "C" fn(done: f64, context: *mut c_void) -> i32>;

fn report([callback, context]: [usize; 2], done: f64) -> bool {
    // SAFETY: `esg_set_progress_callback` made this address from a callback, which its caller keeps valid.
    float_state::in_hosts(|| unsafe {
        let callback: esg_progress_callback = std::mem::transmute(std::ptr::with_exposed_provenance::<()>(callback));
        callback.is_none_or(|callback| callback(done, std::ptr::with_exposed_provenance_mut(context)) == 0)
    })
}

/// Sets the callback for the calls that this thread makes from now on, or clears it if `callback` is null.
/// It is only ever called on this thread, from inside such a call, and in the caller's own floating-point state.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_set_progress_callback(callback: esg_progress_callback, context: *mut c_void) {
    let address = |callback| (callback as *const ()).expose_provenance();
    progress::observe(
        callback.map(|callback| Observer { report, context: [address(callback), context.expose_provenance()] }),
    );
}

/// Makes this thread's `esg_call` refuse a result with more rows or columns than these, before the long work.
/// 0 means no limit.
#[unsafe(no_mangle)]
pub extern "C" fn esg_set_result_limit(rows: usize, columns: usize) {
    let or_unlimited = |limit| if limit == 0 { usize::MAX } else { limit };
    functions::limit_results(or_unlimited(rows), or_unlimited(columns));
}
