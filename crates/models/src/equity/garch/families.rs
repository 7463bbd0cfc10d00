//! The named models of the family, and the checks on their parameters.

use super::parameters::{DATA_VOLATILITY, GROWTH};
use super::recursion::{EndOfData, Form, Garch};
use super::{DIST, fit};
use crate::equity::returns::{LONG_RUN, RANDOM_STARTS};
use esgkit_core::model::{Abilities, Family, Parameter, Settings, Spec, Unit};
use esgkit_numerics::Result;

macro_rules! family {
    ($constant:ident, $name:literal, $summary:literal, [$($parameter:ident)+]) => {
        pub static $constant: Family = Family {
            name: $name,
            summary: $summary,
            settings: &[&DIST],
            parameters: |settings| declared(&[$(stringify!($parameter)),+], $name, settings),
            state: &["variance", "return"],
            reports: &[DATA_VOLATILITY],
            build,
            fit: Some(fit::fit),
            fit_options: &[&LONG_RUN, &RANDOM_STARTS],
            ..Family::PLAIN
        };
    };
}

family!(ARCH, "arch", "ARCH(1)", [mu omega alpha]);
family!(AR_ARCH, "ar-arch", "ARCH(1) with an autoregressive mean", [mu a omega alpha]);
family!(GARCH, "garch", "GARCH(1,1)", [mu omega alpha beta]);
family!(AR_GARCH, "ar-garch", "GARCH(1,1) with an autoregressive mean", [mu a omega alpha beta]);
family!(GJR, "gjr", "GARCH with a larger response to falls (Glosten, Jagannathan and Runkle)", [mu omega alpha beta gamma]);
family!(EGARCH, "egarch", "Exponential GARCH (Nelson)", [mu omega alpha beta gamma]);
family!(NGARCH, "ngarch", "Power GARCH (Higgins and Bera)", [mu omega alpha beta delta]);
family!(APARCH, "aparch", "Asymmetric power GARCH (Ding, Granger and Engle)", [mu omega alpha beta gamma delta]);

const MU: Parameter = Parameter::new("mu", Unit::MeanPerPeriod, -0.35, 0.35);

fn declared(names: &[&'static str], family: &str, settings: &Settings) -> Vec<Parameter> {
    let declare = |name| match name {
        "mu" => MU,
        // Only where the recursion is in the variance itself is omega a variance.
        "omega" if !["egarch", "ngarch", "aparch"].contains(&family) => {
            Parameter::new(name, Unit::VariancePerPeriod, 0.0, 0.16)
        }
        "alpha" => Parameter::new(name, Unit::Number, -1.0, 2.0),
        _ => Parameter::any(name),
    };
    let estimated = names.iter().copied().chain((settings.get(&DIST) == "t").then_some("nu"));
    estimated.map(declare).chain([MU.named(GROWTH).replacing(MU.name)]).collect()
}

/// Checks the parameters that a model has, which before a fit are only those that the user fixed.
pub(super) fn check_parameters(spec: &Spec) -> Result<()> {
    let form = Garch::template(spec).form;
    let least_gamma = spec.optional("alpha").map_or(f64::NEG_INFINITY, |alpha| -alpha);
    for (name, _) in &spec.params {
        match (name.as_ref(), form) {
            ("a", _) => spec.stationary(name),
            ("nu", _) => spec.checked(name, "be above 2 and at most 1000000", |nu| nu > 2.0 && nu <= 1e6),
            ("mu" | GROWTH, _) | (_, Form::Log) => spec.param(name),
            ("omega", _) => spec.checked(name, "be above 0", |omega| omega > 0.0),
            ("delta", _) => spec.checked(name, "lie from 0.1 to 10", |delta| (0.1..=10.0).contains(&delta)),
            ("gamma", Form::Square) => spec.checked(name, "be at least -alpha", |gamma| gamma >= least_gamma),
            ("gamma", _) => spec.stationary(name),
            _ => spec.non_negative(name),
        }?;
    }
    Ok(())
}

fn build(spec: &Spec) -> Result<Abilities> {
    check_parameters(spec)?;
    let mut model = Garch::from_spec(spec);
    if !spec.state.is_empty() {
        let variance = spec.state("variance").filter(|variance| variance.is_normal() && *variance > 0.0);
        let variance =
            variance.ok_or_else(|| error!(Model, "state.variance, the next period's variance, must be above 0"))?;
        model.end_of_data = Some(EndOfData { variance, last_return: spec.state("return").unwrap_or(model.mu) });
    }
    Ok(model.abilities())
}
