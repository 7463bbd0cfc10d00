//! The names of the parameters, and what each means to the chain.

use super::Regimes;
use esgkit_core::model::{Parameter, Unit};

/// Each parameter's unit and plausible range, as annual figures. Only the first regime need look like an ordinary market.
///
/// An annual mean above 3% or volatility above 12% passes the limit for a single regime if it is taken as monthly.
pub fn declared(names: &[&'static str]) -> Vec<Parameter> {
    let declare = |&name: &&'static str| match (Role::of(name), names.len() > AUTOREGRESSIVE.len()) {
        (Role::Mu(_), false) => Parameter::new(name, Unit::MeanPerPeriod, -0.35, 0.35),
        (Role::Mu(0), true) => Parameter::new(name, Unit::MeanPerPeriod, -0.8, 0.8),
        (Role::Mu(_), true) => Parameter::new(name, Unit::MeanPerPeriod, -5.0, 3.0),
        (Role::Sigma(0), _) => Parameter::new(name, Unit::DeviationPerPeriod, 0.0, 0.4),
        (Role::Sigma(_), _) => Parameter::new(name, Unit::DeviationPerPeriod, 0.0, 1.0),
        _ => Parameter::any(name),
    };
    names.iter().map(declare).collect()
}

pub const LOGNORMAL: [&str; 2] = ["mu", "sigma"];
pub const AUTOREGRESSIVE: [&str; 3] = ["mu", "a", "sigma"];
pub const MIXTURE: [&str; 5] = ["mu1", "sigma1", "p1", "mu2", "sigma2"];
pub const TWO_REGIMES: [&str; 6] = ["mu1", "sigma1", "p12", "mu2", "sigma2", "p21"];

pub(super) const PROBABILITY_STATES: [&str; 3] = ["p1", "p2", "p3"];

/// What a parameter is, read from its name. Regimes count from 0.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Mu(usize),
    Sigma(usize),
    A(usize),
    Transition(usize, usize),
    /// The chance of regime 1 in `mixture2`.
    Weight,
}

impl Role {
    pub fn of(name: &str) -> Self {
        let stem = name.trim_end_matches(['1', '2', '3']);
        let regime =
            |position: usize| name.as_bytes().get(stem.len() + position).map(|digit| usize::from(digit - b'1'));
        let first = regime(0).unwrap_or(0);
        match (stem, regime(1)) {
            ("mu", _) => Role::Mu(first),
            ("sigma", _) => Role::Sigma(first),
            ("a", _) => Role::A(first),
            (_, Some(second)) => Role::Transition(first, second),
            _ => Role::Weight,
        }
    }
}

impl Regimes {
    pub(super) fn from_values(roles: &[Role], values: &[f64]) -> Self {
        let mut model = Regimes::default();
        for (&role, &value) in roles.iter().zip(values) {
            match role {
                Role::Mu(k) => (model.mu[k], model.count) = (value, k + 1),
                Role::Sigma(k) => model.sigma[k] = value,
                Role::A(k) => model.a[k] = value,
                Role::Transition(from, to) => model.transition[from][to] = value,
                Role::Weight => (model.transition[0][1], model.transition[1][0]) = (1.0 - value, value),
            }
        }
        model.fill_diagonal();
        model
    }

    pub(super) fn to_values(&self, roles: &[Role]) -> Vec<f64> {
        let value = |role: &Role| match *role {
            Role::Mu(k) => self.mu[k],
            Role::Sigma(k) => self.sigma[k],
            Role::A(k) => self.a[k],
            Role::Transition(from, to) => self.transition[from][to],
            Role::Weight => self.transition[1][0] / (self.transition[0][1] + self.transition[1][0]),
        };
        roles.iter().map(value).collect()
    }
}
