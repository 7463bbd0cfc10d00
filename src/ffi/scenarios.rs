//! Scenarios into the caller's buffer, and the tail of the caller's results.

use super::models::{esg_model, model_at};
use super::notes::{enforce_strict, guard_noting};
use super::pointers;
use super::status::{esg_status, guard};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_table::{Frame, Notes};
use std::ffi::c_char;

/// Simulates one scenario into `out`, as `[step 1..steps][series]`. It has the same bits as that row of any batch.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_simulate_path(
    model: *const esg_model,
    seed: u64,
    scenario: u64,
    steps: usize,
    options: *const c_char,
    out: *mut f64,
    out_len: usize,
) -> esg_status {
    // SAFETY: the caller's promises are passed on.
    unsafe { esg_simulate(model, seed, scenario, 1, steps, options, out, out_len) }
}

/// Simulates `count` scenarios from number `first_scenario` into `out`, as `[scenario][step 1..steps][series]`.
/// Each depends only on the model, the seed and its number. Options include `series`, `threads`, `regime` and `start`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_simulate(
    model: *const esg_model,
    seed: u64,
    first_scenario: u64,
    count: usize,
    steps: usize,
    options: *const c_char,
    out: *mut f64,
    out_len: usize,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe {
        let options = pointers::options("simulate_path", options, notes)?;
        let plan = Plan::new(model_at(model)?, seed, steps, &Simulation::from_options(&options)?)?;
        let first = plan.extent.place_of("first_scenario", first_scenario)?;
        options.finish()?;
        pointers::fill(out, out_len, plan.len(first, count)?, |out| plan.fill(first, out))
    })
}

/// Gives the names of the series that a simulation with these options writes, in order and separated by commas.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_series_names(
    model: *const esg_model,
    options: *const c_char,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe {
        let options = pointers::options("series_names", options, &Notes::default())?;
        let plan = Plan::for_names(model_at(model)?, &Simulation::from_options(&options)?)?;
        enforce_strict(&options)?;
        pointers::deliver_text(&plan.series().join(","), buffer, capacity, length)
    })
}

/// Gives the number of doubles in one scenario of `steps` steps with these options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_path_length(
    model: *const esg_model,
    steps: usize,
    options: *const c_char,
    out: *mut usize,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe {
        pointers::deliver(out, 0, || {
            let options = pointers::options("simulate_path", options, &Notes::default())?;
            let plan = Plan::new(model_at(model)?, 0, steps, &Simulation::from_options(&options)?)?;
            enforce_strict(&options).map(|()| plan.path_len())
        })
    })
}

/// Gives four numbers for `n` losses: their quantile and CTE at `level`, and the standard errors of each.
/// The option `antithetic=true` says that the losses come in antithetic pairs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_tail_risk(
    losses: *const f64,
    n: usize,
    level: f64,
    options: *const c_char,
    out: *mut f64,
    out_len: usize,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe {
        let options = pointers::options("tail_risk", options, notes)?;
        let losses = Frame::from_numbers(&pointers::slice("losses", losses, n)?, 1, &options)?;
        let measures = crate::functions::tail_risk(&losses, &[level], &options)?;
        pointers::fill(out, out_len, 4, |out| options.finish().map(|()| out.copy_from_slice(&measures[0])))
    })
}
