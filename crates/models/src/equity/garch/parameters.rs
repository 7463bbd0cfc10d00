//! The parameters by name, and as the likelihood orders them.

use super::recursion::{Form, Garch};
use esgkit_core::model::Spec;
use esgkit_table::{Cell, Key};

pub const DIST: Key = Key::choice("dist", &["normal", "t"]);

/// The entry that gives real-world projections their mean.
pub(super) const GROWTH: &str = "growth";
/// The value that a fit reports if it cannot be projected far.
pub(super) const DATA_VOLATILITY: &str = "data_volatility";

/// The order of the parameters in the likelihood.
pub(super) const NAMES: [&str; 8] = ["mu", "a", "omega", "alpha", "beta", "gamma", "delta", "nu"];
pub(super) const MU: usize = 0;
pub(super) const A: usize = 1;
pub(super) const OMEGA: usize = 2;
pub(super) const ALPHA: usize = 3;
pub(super) const BETA: usize = 4;
pub(super) const GAMMA: usize = 5;
pub(super) const DELTA: usize = 6;
pub(super) const NU: usize = 7;

impl Garch {
    /// The family's recursion, with every parameter at the value that leaves it out.
    pub(super) fn template(spec: &Spec) -> Self {
        let form = match spec.family.name {
            "egarch" => Form::Log,
            "ngarch" | "aparch" => Form::Power,
            _ => Form::Square,
        };
        let nu = (spec.settings.get(&DIST) == "t").then_some(8.0);
        Self::of_form(form, nu, spec.periods_per_year)
    }

    pub(super) fn of_form(form: Form, nu: Option<f64>, periods_per_year: f64) -> Self {
        Self {
            form,
            mu: 0.0,
            a: 0.0,
            omega: 0.0,
            alpha: 0.0,
            beta: 0.0,
            gamma: 0.0,
            delta: 2.0,
            nu,
            end_of_data: None,
            growth: None,
            data_volatility: None,
            periods_per_year,
        }
    }

    pub(super) fn values(&self) -> [f64; 8] {
        [self.mu, self.a, self.omega, self.alpha, self.beta, self.gamma, self.delta, self.nu.unwrap_or(0.0)]
    }

    pub(super) fn with_values(&self, [mu, a, omega, alpha, beta, gamma, delta, nu]: [f64; 8]) -> Self {
        Self { mu, a, omega, alpha, beta, gamma, delta, nu: self.nu.and(Some(nu)), ..*self }
    }

    pub(super) fn from_spec(spec: &Spec) -> Self {
        let data_volatility = spec.reported(DATA_VOLATILITY).and_then(Cell::number);
        let template = Self { growth: spec.optional(GROWTH), data_volatility, ..Self::template(spec) };
        template.with_values(std::array::from_fn(|i| spec.optional(NAMES[i]).unwrap_or(template.values()[i])))
    }
}
