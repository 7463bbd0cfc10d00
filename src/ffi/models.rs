//! Making, reading and freeing models.

use super::notes::guard_noting;
use super::pointers::{self, deliver, deliver_new, object, text};
use super::status::{esg_status, guard};
use super::tables::{esg_table, table_at};
use crate::functions::find_model;
use crate::registry;
use esgkit_core::model::{Model, entries};
use esgkit_numerics::{Result, limits};
use esgkit_table::{Frame, Notes, Table, pairs};
use std::ffi::c_char;

/// A model. It never changes, so threads may share it.
pub struct esg_model(pub(super) Model);

pub(super) unsafe fn model_at<'a>(model: *const esg_model) -> Result<&'a Model> {
    // SAFETY: the caller's promise is passed on.
    Ok(&unsafe { object("model", model) }?.0)
}

fn read(table: &Table, notes: &Notes) -> Result<esg_model> {
    let model = find_model(table)?;
    model.repeat_warnings(notes);
    Ok(esg_model(model))
}

/// Makes a model from a preset's name (`"hardy-tse"`), a name with values (`"za-2018;mu_q=0.045"`), JSON or
/// the folder of a scenario set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_model_new(preset_or_json: *const c_char, out: *mut *mut esg_model) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe { deliver_new(out, || read(&text("preset_or_json", preset_or_json)?.into(), notes)) })
}

/// Makes a model from a block, such as `esg_call` gives for `"economy"`, `"fit"` or `"model"`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_model_from_table(block: *const esg_table, out: *mut *mut esg_model) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe { deliver_new(out, || read(table_at("block", block)?, notes)) })
}

/// Makes a copy of a model with some entries replaced, such as `"measure=risk_neutral;shares.sigma=0.25"`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_model_override(
    model: *const esg_model,
    overrides: *const c_char,
    out: *mut *mut esg_model,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe {
        deliver_new(out, || {
            let own = entries::from_spec(model_at(model)?.spec());
            let changed = Model::new(registry::overridden(own, pairs(&text("overrides", overrides)?.into())?)?)?;
            changed.repeat_warnings(notes);
            Ok(esg_model(changed))
        })
    })
}

/// Fits the named model to `rows` by `columns` of data. Return models take one column of log returns in decimals,
/// which are monthly unless `periods_per_year` says otherwise; the option `columns` names the columns of the others.
/// Read `"converged"` from the result to learn whether the fit did: one that did not gives no prices or scenarios.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_fit(
    model_name: *const c_char,
    data: *const f64,
    rows: usize,
    columns: usize,
    options: *const c_char,
    out: *mut *mut esg_model,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard_noting(|notes| unsafe {
        deliver_new(out, || {
            let name = text("model_name", model_name)?;
            let options = pointers::options("fit", options, notes)?;
            let numbers = pointers::slice("data", data, limits::CELLS.check_product(&[rows, columns])?)?;
            let model = if registry::takes_quotes(name)? {
                let cells = Table::new(columns, numbers.iter().map(|&number| number.into()).collect());
                options
                    .notes
                    .unless_asked(registry::fit_table(name, &esgkit_import::source(&cells, options.clone())))?
            } else {
                registry::fit(name, &Frame::from_numbers(&numbers, columns, &options)?, &options)?
            };
            options.finish().map(|()| esg_model(model))
        })
    })
}

/// Reads one number from a model: a parameter (`"mu1"`), its standard error (`"se.mu1"`), a covariance
/// (`"cov.mu1.p12"`), `"loglik"`, `"n"`, `"converged"`, `"periods_per_year"` or any other numeric entry of its block.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_model_get(model: *const esg_model, name: *const c_char, out: *mut f64) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe {
        deliver(out, f64::NAN, || {
            let name = text("name", name)?;
            let entry = model_at(model)?.entry(name)?;
            entry.number().ok_or_else(|| error!(Argument, "{name} is not a number but the text \"{entry}\""))
        })
    })
}

/// Gives the model as versioned JSON, which `esg_model_new` reads back to the same bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_model_json(
    model: *const esg_model,
    buffer: *mut c_char,
    capacity: usize,
    length: *mut usize,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe { pointers::deliver_text(&model_at(model)?.to_json(), buffer, capacity, length) })
}

/// Frees a model. Null is harmless.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_model_free(model: *mut esg_model) {
    // SAFETY: the model came from this library and is not used again.
    unsafe { pointers::free(model) }
}
