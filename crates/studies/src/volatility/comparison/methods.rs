//! What the methods of the comparison share: their options, their result, and what becomes of one that fails.

use crate::volatility::bootstrap::{self, Bootstrap};
use crate::volatility::historical::UNBIASED;
use crate::volatility::{History, break_even, history, ratios};
use esgkit_core::model::{Model, Spec};
use esgkit_numerics::Result;
use esgkit_table::{Frame, Hardware, Key, Options, Tracked, keys};

const LONG_RUN: Key = Key::new("long_run_volatility", "").about("comparison methods");

pub fn options() -> Vec<&'static Key> {
    let own = [&LONG_RUN, &ratios::EXTRAPOLATION, &UNBIASED];
    [&own, bootstrap::OPTIONS, break_even::METHOD, &history::options(), keys::HARDWARE].concat()
}

/// What the user asks of the methods.
pub struct Methods {
    pub(super) unbiased: bool,
    pub(super) hedging: break_even::Method,
    pub(super) bootstrap: Option<Bootstrap>,
    pub(super) ratios: ratios::Method,
    pub(super) long_run_volatility: Tracked<Option<f64>>,
    pub(super) hardware: Hardware,
}

impl Methods {
    pub fn from_options(options: &Options, history: &History) -> Result<Self> {
        Ok(Self {
            unbiased: options.flag(&UNBIASED)?,
            hedging: break_even::Method::from_options(options)?,
            bootstrap: Bootstrap::from_options(options, history)?,
            ratios: ratios::Method::from_options(options)?,
            long_run_volatility: options.tracked(|options| options.optional_number(&LONG_RUN))?,
            hardware: Hardware::from_options(options)?,
        })
    }
}

/// One method's volatility at each term, with `None` where it has none.
pub struct Line {
    pub name: &'static str,
    pub values: Vec<Option<f64>>,
    pub band: Option<Vec<Option<[f64; 2]>>>,
}

impl Line {
    pub(super) fn plain(name: &'static str, values: Vec<Option<f64>>) -> Self {
        Self { name, values, band: None }
    }
}

/// A result, or `None` with a note if this method alone has no answer.
pub fn noted<T>(data: &Frame, method: &str, result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if !error.is_fatal() => {
            data.notes.add(format!("no {method}: {error}"));
            Ok(None)
        }
        result => result.map(Some),
    }
}

/// Gives a value, or `None` if this term alone has none.
pub fn or_missing<T>(result: Result<T>) -> Result<Option<T>> {
    result.map(Some).or_else(|error| if error.is_fatal() { Err(error) } else { Ok(None) })
}

/// The model, with its warnings repeated and any other remark of its fit noted.
pub fn checked(data: &Frame, name: &str, spec: Spec) -> Result<Model> {
    let status = spec.reported("status").map(ToString::to_string).filter(|status| status != "converged");
    status.inspect(|status| data.notes.add(format!("{name}: {status}")));
    let model = Model::new(spec)?;
    // Only its volatility is used, so a warning about its drift does not apply.
    let applies = |warning: &&String| !warning.contains("fix.mu=");
    model.spec().warnings().iter().filter(applies).for_each(|warning| data.notes.warn(format!("{name}: {warning}")));
    Ok(model)
}
