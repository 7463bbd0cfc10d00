//! A prepared simulation, and a model from a point on a path: what an engine needs for nested projections.

use super::models::{esg_model, model_at};
use super::notes::guard_noting;
use super::pointers::{self, deliver_new, object};
use super::status::{esg_status, guard};
use esgkit_core::scenarios::{self, Plan, Simulation, Simulator};
use std::ffi::c_char;

/// A simulation that is ready for one scenario at a time. Threads may share it, but are fastest with one each.
pub struct esg_simulator(Simulator);

/// Prepares a simulation of `steps` steps, with the options of `esg_simulate`. The model may then be freed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_simulator_new(
    model: *const esg_model,
    seed: u64,
    steps: usize,
    options: *const c_char,
    out: *mut *mut esg_simulator,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe {
        deliver_new(out, || {
            let options = pointers::options("simulate_path", options, notes)?;
            let plan = Plan::new(model_at(model)?, seed, steps, &Simulation::from_options(&options)?)?;
            options.finish().map(|()| esg_simulator(Simulator::new(plan)))
        })
    })
}

/// Gives one scenario in `out`, as `[step 1..steps][series]`, with the bits that `esg_simulate` gives it. Scenarios that
/// are asked for in order cost little more than they do in a batch.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_simulator_path(
    simulator: *const esg_simulator,
    scenario: u64,
    out: *mut f64,
    out_len: usize,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe {
        let esg_simulator(simulator) = object("simulator", simulator)?;
        pointers::fill(out, out_len, simulator.path_len(), |out| simulator.path(scenario, out))
    })
}

/// Frees a simulator. Null is harmless.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_simulator_free(simulator: *mut esg_simulator) {
    // SAFETY: the simulator came from this library and is not used again.
    unsafe { pointers::free(simulator) }
}

/// Makes the model as it stands after `steps` steps of one scenario, with all its state. Its indices start again from 1.
/// Give the scenario the options that it was simulated with, apart from `series` and `every`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_roll_forward(
    model: *const esg_model,
    seed: u64,
    scenario: u64,
    steps: usize,
    options: *const c_char,
    out: *mut *mut esg_model,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe {
        deliver_new(out, || {
            let options = pointers::options("roll_forward", options, notes)?;
            let rolled =
                scenarios::roll_forward(model_at(model)?, seed, scenario, steps, &Simulation::from_options(&options)?)?;
            rolled.repeat_warnings(notes);
            options.finish().map(|()| esg_model(rolled))
        })
    })
}
