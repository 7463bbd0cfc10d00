//! The named models of the family, and the checks on their parameters.

use super::{Form, Garch, fit};
use crate::data::Key;
use crate::error::Result;
use crate::models::returns::LONG_RUN;
use crate::models::{Dynamics, Family, Settings, Spec};

pub const DIST: Key = Key::choice("dist", &["normal", "t"], "The distribution of a GARCH-family model's innovations.");

macro_rules! family {
    ($constant:ident, $name:literal, $summary:literal, [$($parameter:ident)+]) => {
        pub static $constant: Family = Family {
            name: $name,
            summary: $summary,
            periods_per_year: 12.0,
            settings: &[&DIST],
            parameters: |settings| with_nu(&[$(stringify!($parameter)),+], settings),
            state: &["variance", "return"],
            reports: &[],
            presets: &[],
            build,
            fit: fit::fit,
            fit_options: &[&LONG_RUN],
            simulation_options: &[],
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

fn with_nu(names: &[&'static str], settings: &Settings) -> Vec<&'static str> {
    names.iter().copied().chain((settings.get(&DIST) == "t").then_some("nu")).collect()
}

/// The order of the parameters in the likelihood.
pub(super) const NAMES: [&str; 8] = ["mu", "a", "omega", "alpha", "beta", "gamma", "delta", "nu"];

impl Garch {
    /// The family's recursion, with every parameter at the value that leaves it out.
    pub(super) fn blank(spec: &Spec) -> Self {
        let form = match spec.family.name {
            "egarch" => Form::Log,
            "ngarch" | "aparch" => Form::Power,
            _ => Form::Square,
        };
        let nu = (spec.settings.get(&DIST) == "t").then_some(8.0);
        Self { form, mu: 0.0, a: 0.0, omega: 0.0, alpha: 0.0, beta: 0.0, gamma: 0.0, delta: 2.0, nu, end_of_data: None }
    }

    pub(super) fn values(&self) -> [f64; 8] {
        [self.mu, self.a, self.omega, self.alpha, self.beta, self.gamma, self.delta, self.nu.unwrap_or(0.0)]
    }

    pub(super) fn with_values(&self, [mu, a, omega, alpha, beta, gamma, delta, nu]: [f64; 8]) -> Self {
        Self { mu, a, omega, alpha, beta, gamma, delta, nu: self.nu.and(Some(nu)), ..*self }
    }

    pub(super) fn from_spec(spec: &Spec) -> Self {
        let blank = Self::blank(spec);
        blank.with_values(std::array::from_fn(|i| spec.optional(NAMES[i]).unwrap_or(blank.values()[i])))
    }
}

fn build(spec: &Spec) -> Result<Box<dyn Dynamics>> {
    let mut model = Garch::from_spec(spec);
    for &(name, _) in &spec.params {
        match (name, model.form) {
            ("a", _) => spec.stationary(name),
            ("nu", _) => spec.checked(name, "be above 2 and at most 1000000", |nu| nu > 2.0 && nu <= 1e6),
            ("mu", _) | (_, Form::Log) => spec.param(name),
            ("omega", _) => spec.checked(name, "be above 0", |omega| omega > 0.0),
            ("delta", _) => spec.checked(name, "lie from 0.1 to 10", |delta| (0.1..=10.0).contains(&delta)),
            ("gamma", Form::Square) => spec.checked(name, "be at least -alpha", |gamma| gamma >= -model.alpha),
            ("gamma", _) => spec.stationary(name),
            _ => spec.non_negative(name),
        }?;
    }
    if !spec.state.is_empty() {
        let variance = spec.state("variance").filter(|variance| variance.is_normal() && *variance > 0.0);
        let variance =
            variance.ok_or_else(|| error!(Model, "state.variance, the next period's variance, must be above 0"))?;
        model.end_of_data = Some((variance, spec.state("return").unwrap_or(model.mu)));
    }
    Ok(Box::new(model))
}
