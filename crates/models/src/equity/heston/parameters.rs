//! The parameters, and the moments that follow from them.

use super::substeps;
use crate::equity::index::Growth;
use esgkit_core::model::{Parameter, Spec, Unit};
use esgkit_numerics::Result;
use esgkit_table::Cell;

/// Heston's five, and then Bates's three. The usual `theta` ends below the volatility of most markets, so that one
/// typed in its place draws a warning; `v0` cannot, as a crisis takes it higher.
pub const PARAMETERS: [Parameter; 8] = [
    Parameter::new("v0", Unit::Variance, 0.0, 0.64),
    Parameter::new("kappa", Unit::Number, 0.005, 60.0),
    Parameter::new("theta", Unit::Variance, 0.001, 0.14),
    Parameter::new("eta", Unit::Number, 0.0, 10.0),
    Parameter::any("rho"),
    Parameter::new("lambda", Unit::Number, 0.0, 20.0),
    Parameter::new("nu", Unit::Decimal, -0.9, 0.5),
    Parameter::new("delta", Unit::Decimal, 0.0, 0.9),
];
/// How many of them belong to the diffusion.
pub const DIFFUSION: usize = 5;

/// Jumps that come `lambda` times a year, and whose logarithm is normal with mean `nu` and deviation `delta`.
#[derive(Clone, Copy, Debug)]
pub struct Jumps {
    pub lambda: f64,
    pub nu: f64,
    pub delta: f64,
}

impl Jumps {
    /// The log of the mean factor by which a jump multiplies the index.
    pub fn log_mean(&self) -> f64 {
        self.nu + 0.5 * self.delta * self.delta
    }

    /// The mean simple return of a jump.
    pub fn mean_return(&self) -> f64 {
        libm::expm1(self.log_mean())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Heston {
    pub v0: f64,
    pub kappa: f64,
    pub theta: f64,
    pub eta: f64,
    pub rho: f64,
    pub jumps: Option<Jumps>,
    /// The number of sub-steps, if the user states it.
    pub substeps: Option<usize>,
    pub periods_per_year: f64,
    pub growth: Growth,
}

/// An option's undiscounted value on a forward of 1, then its derivatives by the parameters.
pub type Valuation = [f64; 9];
/// The position of the value in a [`Valuation`].
pub const VALUE: usize = 0;

impl Heston {
    /// Makes a model from the first five parameters, or all eight.
    pub fn new(values: &[f64], periods_per_year: f64) -> Self {
        let [v0, kappa, theta, eta, rho] = std::array::from_fn(|i| values[i]);
        let jumps = values[DIFFUSION..].first_chunk().map(|&[lambda, nu, delta]| Jumps { lambda, nu, delta });
        Self { v0, kappa, theta, eta, rho, jumps, substeps: None, periods_per_year, growth: Growth::Unstated }
    }

    pub fn from_spec(spec: &Spec) -> Result<Self> {
        let variance = |name| {
            spec.checked(name, "be a variance from 0 to 25 (0.04 for 20% volatility)", |v| (0.0..=25.0).contains(&v))
        };
        let mut values = vec![
            variance("v0")?,
            spec.checked("kappa", "lie from 1e-8 to 1000", |kappa| (1e-8..=1e3).contains(&kappa))?,
            variance("theta")?,
            spec.checked("eta", "lie from 0 to 100", |eta| (0.0..=100.0).contains(&eta))?,
            spec.checked("rho", "lie from -1 to 1", |rho| rho.abs() <= 1.0)?,
        ];
        if spec.optional("lambda").is_some() {
            values.extend([
                spec.checked("lambda", "lie from 0 to 100 jumps a year", |lambda| (0.0..=100.0).contains(&lambda))?,
                spec.checked("nu", "lie from -3 to 3 (-0.1 for a fall of about 10%)", |nu| nu.abs() <= 3.0)?,
                spec.checked("delta", "lie from 0 to 2 (0.1 for 10%)", |delta| (0.0..=2.0).contains(&delta))?,
            ]);
        }
        let growth = Growth::of(spec)?;
        let substeps = substeps::stated(spec)?;
        Ok(Self { growth, substeps, ..Self::new(&values, spec.periods_per_year) })
    }

    /// What the jumps add to the annual variance of the log return.
    pub fn jump_variance(&self) -> f64 {
        self.jumps.map_or(0.0, |Jumps { lambda, nu, delta }| lambda * (nu * nu + delta * delta))
    }

    /// The expected mean of the variance over a term.
    pub fn mean_variance(&self, years: f64) -> f64 {
        let reversion = self.kappa * years;
        let kept = if reversion > 0.0 { -libm::expm1(-reversion) / reversion } else { 1.0 };
        self.v0 * kept + self.theta * (1.0 - kept)
    }

    /// The annual variance of the log return: the mean over the term of `E[v] (1 - rho g + g^2 / 4)`, where `g` is what
    /// a shock adds to the variance that is still to come. The tanh-sinh rule spares the closed form's cancellation.
    pub fn log_variance(&self, years: f64) -> f64 {
        let node = |index: i32| {
            let t = f64::from(index) / 32.0;
            let odds = libm::exp(3.0 * libm::sinh(t));
            let elapsed = odds / (1.0 + odds);
            let remaining = 1.0 / (1.0 + odds);
            let expected = self.theta + (self.v0 - self.theta) * libm::exp(-self.kappa * years * elapsed);
            let g = -self.eta * libm::expm1(-self.kappa * years * remaining) / self.kappa;
            expected * (1.0 - self.rho * g + 0.25 * g * g) * elapsed * remaining * 3.0 * libm::cosh(t) / 32.0
        };
        (-104..=104).map(node).sum::<f64>() + self.jump_variance()
    }

    /// The term from which this moment of the index is infinite (Andersen and Piterbarg, *Moment explosions in
    /// stochastic volatility models*).
    pub fn explosion_years(&self, power: f64) -> f64 {
        let b = self.kappa - self.rho * self.eta * power;
        let spread = self.eta * self.eta * power * (power - 1.0);
        let discriminant = b * b - spread;
        let root = discriminant.abs().sqrt().max(1e-100);
        if discriminant < 0.0 {
            2.0 * libm::atan2(root, -b) / root
        } else if b < 0.0 && spread > 0.0 {
            libm::log1p(2.0 * root * (root - b) / spread) / root
        } else {
            f64::INFINITY
        }
    }

    /// Feller's condition, which keeps the variance off zero, holds if `2 kappa theta - eta^2` is not negative.
    pub fn feller(&self) -> [(String, Cell); 2] {
        let margin = 2.0 * self.kappa * self.theta - self.eta * self.eta;
        [("feller".into(), usize::from(margin >= 0.0).into()), ("feller_margin".into(), margin.into())]
    }
}
