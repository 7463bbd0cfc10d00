//! Scenario sets and closes on disk.

use super::models::{esg_model, model_at};
use super::notes::guard_noting;
use super::pointers::{deliver_new, optional_text, text};
use super::status::esg_status;
use super::tables::esg_table;
use crate::close;
use std::ffi::c_char;

/// Writes scenarios and their manifest into the new folder `folder`, which appears only when it is complete.
/// The options are those of `esg_simulate`, and those of `esgkit export`, such as `layout`, `rename.<series>` and `step_zero`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_export(
    model: *const esg_model,
    seed: u64,
    first_scenario: u64,
    count: usize,
    steps: usize,
    options: *const c_char,
    folder: *const c_char,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe {
        let options = optional_text("options", options)?;
        crate::registry::files(notes)
            .export(model_at(model)?, seed, (first_scenario, count), steps, options, text("folder", folder)?.as_ref())
            .map(drop)
    })
}

/// Checks a folder from `esg_export` against its manifest, and every value in it against a fresh simulation. A folder from
/// `esg_run` is checked against its record, and run again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_verify(folder: *const c_char) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| close::verify(unsafe { text("folder", folder) }?.as_ref(), notes).map(drop))
}

/// Writes the scenarios that the file `manifest` describes into the new folder `folder`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_regenerate(manifest: *const c_char, folder: *const c_char) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe {
        crate::registry::files(notes)
            .regenerate(text("manifest", manifest)?.as_ref(), text("folder", folder)?.as_ref())
            .map(drop)
    })
}

/// Writes a commented `close.toml` and its sample inputs into the new folder `folder`. `measure` is `"risk_neutral"` or
/// `"real_world"`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_init(folder: *const c_char, measure: *const c_char) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|_| unsafe { close::init(text("folder", folder)?.as_ref(), text("measure", measure)?).map(drop) })
}

/// Runs the close in `file` into the new folder `folder`, which appears only when it is complete. If a test does not pass,
/// the folder is still written, and the status is `ESG_ERROR_DATA`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_run(file: *const c_char, folder: *const c_char) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe {
        let finished = close::run(text("file", file)?.as_ref(), Some(text("folder", folder)?.as_ref()), notes)?;
        finished.failure.map_or(Ok(()), |verdict| Err(error!(Data, "{verdict}")))
    })
}

/// Gives what changed between the runs in two folders, and the change in value step by step. `step` names the valuation to
/// explain, and may be null for the first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_compare_runs(
    before: *const c_char,
    after: *const c_char,
    step: *const c_char,
    out: *mut *mut esg_table,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe {
        deliver_new(out, || {
            let step = optional_text("step", step)?;
            close::compare(text("before", before)?.as_ref(), text("after", after)?.as_ref(), step, notes).map(esg_table)
        })
    })
}
