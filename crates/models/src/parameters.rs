//! Checks on the ranges of parameters, and the words that ask a user to fix some.

use esgkit_core::model::Spec;
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::list;

/// Reads a parameter that must lie from `low` to `high`.
pub fn within(spec: &Spec, name: &str, low: f64, high: f64) -> Result<f64> {
    spec.checked(name, &format!("lie from {} to {}", show(low), show(high)), |value| (low..=high).contains(&value))
}

/// Reads an optional parameter that must lie from `low` to `high` if it is given.
pub fn optional_within(spec: &Spec, name: &str, low: f64, high: f64) -> Result<Option<f64>> {
    spec.optional(name).map(|_| within(spec, name, low, high)).transpose()
}

/// The parameters that a fit cannot estimate and that the user has not fixed, in the words of a message.
pub struct Unfixed {
    /// A list such as `a and rho`.
    pub names: String,
    /// The options to paste, such as `fix.a=0.1;fix.rho=0`.
    pub options: String,
}

impl Unfixed {
    /// Each parameter comes with a value to show. There is nothing to ask if there are none.
    pub fn of(examples: &[(&str, f64)]) -> Option<Self> {
        let options: Vec<String> = examples.iter().map(|(name, value)| format!("fix.{name}={value}")).collect();
        let names = examples.iter().map(|(name, _)| name);
        (!examples.is_empty()).then(|| Self { names: list(names, "and"), options: options.join(";") })
    }
}
