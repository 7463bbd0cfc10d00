//! Exact results for the index under the lognormal and regime-switching models.

use super::{Argument, Function, Kind};
use crate::data::Key;
use crate::models::process::START;
use crate::models::regimes::REGIME;
use crate::numerics::check;

const CATEGORY: &str = "Distributions";
const STEPS: Argument = Argument::new("steps", Kind::Array, "The horizon, in periods of the model.", "120");

pub(super) fn start_options() -> Vec<&'static Key> {
    vec![&START, &REGIME]
}

pub static FUNCTIONS: &[Function] = &[Function {
    name: "rsln_cdf",
    category: CATEGORY,
    help: "The exact probability that the index, which starts at 1, is at most x after some steps. It is also the percentile of a realised outcome.",
    arguments: &[
        Argument::model("hardy-tse"),
        STEPS,
        Argument::new("x", Kind::Array, "The index level.", "1"),
        Argument::options(""),
    ],
    options: start_options,
    has_chart: false,
    run: |call| {
        let model = call.model()?;
        call.each(|[steps, x]| model.cdf(check::whole("steps", steps)?, x, &call.options))
    },
}];
