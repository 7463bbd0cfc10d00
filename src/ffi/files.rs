//! Scenario sets on disk.

use super::models::{esg_model, model_at};
use super::notes::guard_noting;
use super::pointers::text;
use super::status::esg_status;
use libc::{c_char, size_t};

/// Writes scenarios and their manifest into the new folder `folder`, which appears only when it is complete.
/// The options are those of `esg_simulate`, and those of `esgkit export`, such as `layout`, `rename.<series>` and `step_zero`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_export(
    model: *const esg_model,
    seed: u64,
    first_scenario: u64,
    count: size_t,
    steps: size_t,
    options: *const c_char,
    folder: *const c_char,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe {
        let options = if options.is_null() { "" } else { text("options", options)? };
        crate::registry::files(notes)
            .export(model_at(model)?, seed, (first_scenario, count), steps, options, text("folder", folder)?.as_ref())
            .map(drop)
    })
}

/// Checks a folder from `esg_export` against its manifest, and every value in it against a fresh simulation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_verify(folder: *const c_char) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| crate::registry::files(notes).verify(unsafe { text("folder", folder) }?.as_ref()).map(drop))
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
