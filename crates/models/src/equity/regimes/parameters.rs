//! The names of the parameters, and what each means to the chain.

use super::{AR1, ILN, MIXTURE2, RSAR2, RSLN2, RSLN3, Regimes};
use esgkit_core::model::{Family, Parameter, Unit};

/// The models of the family, from the smallest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Variant {
    Lognormal,
    Autoregressive,
    Mixture,
    TwoRegimes,
    TwoAutoregressive,
    ThreeRegimes,
}

impl Variant {
    pub fn of(family: &Family) -> Option<Self> {
        let all = [
            (&ILN, Self::Lognormal),
            (&AR1, Self::Autoregressive),
            (&MIXTURE2, Self::Mixture),
            (&RSLN2, Self::TwoRegimes),
            (&RSAR2, Self::TwoAutoregressive),
            (&RSLN3, Self::ThreeRegimes),
        ];
        all.into_iter().find(|(known, _)| std::ptr::eq(*known, family)).map(|(_, variant)| variant)
    }

    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Lognormal => &["mu", "sigma"],
            Self::Autoregressive => &["mu", "a", "sigma"],
            Self::Mixture => &["mu1", "sigma1", "p1", "mu2", "sigma2"],
            Self::TwoRegimes => &TWO_REGIMES,
            Self::TwoAutoregressive => &["mu1", "a1", "sigma1", "p12", "mu2", "a2", "sigma2", "p21"],
            Self::ThreeRegimes => {
                &["mu1", "sigma1", "p12", "p13", "mu2", "sigma2", "p21", "p23", "mu3", "sigma3", "p31", "p32"]
            }
        }
    }

    /// Each parameter's unit and plausible range, in annual terms. Only the first regime need look like an
    /// ordinary market.
    ///
    /// An annual mean above 3% or volatility above 12% passes the limit for a single regime if it is taken as monthly.
    pub fn declared(self) -> Vec<Parameter> {
        let has_regimes = self >= Self::Mixture;
        let declare = |&name: &&'static str| match (Role::of(name), has_regimes) {
            (Role::Mu(_), false) => Parameter::new(name, Unit::MeanPerPeriod, -0.35, 0.35),
            (Role::Mu(0), true) => Parameter::new(name, Unit::MeanPerPeriod, -0.8, 0.8),
            (Role::Mu(_), true) => Parameter::new(name, Unit::MeanPerPeriod, -5.0, 3.0),
            (Role::Sigma(0), _) => Parameter::new(name, Unit::DeviationPerPeriod, 0.0, 0.4),
            (Role::Sigma(_), _) => Parameter::new(name, Unit::DeviationPerPeriod, 0.0, 1.0),
            _ => Parameter::any(name),
        };
        self.names().iter().map(declare).collect()
    }
}

pub const TWO_REGIMES: [&str; 6] = ["mu1", "sigma1", "p12", "mu2", "sigma2", "p21"];

pub(super) const PROBABILITY_STATES: [&str; 3] = ["p1", "p2", "p3"];

/// What a parameter is, read from its name. Regimes count from 0.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Mu(usize),
    Sigma(usize),
    A(usize),
    Transition(usize, usize),
    /// The probability of regime 1 in `mixture2`.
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
