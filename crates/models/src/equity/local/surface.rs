//! The parameters, and the smile that they give at each level of total variance.

use crate::equity::calibrated;
use crate::equity::heston::substeps;
use crate::equity::index::Growth;
use esgkit_core::model::{Parameter, Spec, Unit};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use libm::pow;

const SIGMA: Parameter = Parameter::new("sigma", Unit::Decimal, 0.0, 1.2).optional();
pub const PARAMETERS: [Parameter; 5] =
    [Parameter::any("rho"), Parameter::any("eta"), Parameter::any("gamma"), SIGMA, SIGMA.named("sigma.<term>")];
pub const MAX_RHO: f64 = 0.999;
pub const MAX_GAMMA: f64 = 0.5;
pub const USUAL_SUBSTEPS: usize = 8;
/// A smile whose `eta` passes this share of its bound takes twice the usual sub-steps.
const STEEP: f64 = 0.85;

/// The highest `eta` that is sure to leave no butterfly arbitrage.
pub fn most_eta(rho: f64) -> f64 {
    2.0 / (1.0 + rho.abs()).sqrt()
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub rho: f64,
    pub eta: f64,
    pub gamma: f64,
}

impl Shape {
    pub fn from_spec(spec: &Spec) -> Result<Self> {
        let rho = spec.checked("rho", "lie from -0.999 to 0.999", |rho| rho.abs() <= MAX_RHO)?;
        let most = show((1e4 * most_eta(rho)).floor() / 1e4);
        // A block that was rounded for print may pass the bound by a little, which the bound has room for.
        let is_sound = |eta: f64| (0.0..=most_eta(rho) * (1.0 + 1e-5)).contains(&eta);
        let eta =
            spec.checked("eta", &format!("lie from 0 to {most} with this rho, to rule out arbitrage"), is_sound)?;
        let gamma = spec.checked("gamma", "lie from 0 to 0.5", |gamma| (0.0..=MAX_GAMMA).contains(&gamma))?;
        Ok(Self { rho, eta, gamma })
    }

    /// The smile at a total variance, or `None` where there is no variance to speak of.
    pub fn slice(&self, theta: f64) -> Option<Slice> {
        let Self { rho, eta, gamma } = *self;
        let phi = eta * pow((1.0 + theta) / theta, gamma) / (1.0 + theta);
        (theta > 1e-20).then_some(Slice { theta, rho, phi, elasticity: -(gamma + theta) / (1.0 + theta) })
    }
}

/// The smile of one term.
#[derive(Clone, Copy)]
pub struct Slice {
    pub theta: f64,
    pub rho: f64,
    pub phi: f64,
    /// The derivative of `ln phi` by `ln theta`.
    pub elasticity: f64,
}

impl Slice {
    /// The total variance at a log strike, and its derivatives by `phi k` and by `rho`.
    pub fn variance(&self, k: f64) -> (f64, [f64; 2]) {
        let rho = self.rho;
        let x = self.phi * k;
        let half = 0.5 * self.theta;
        let root = ((x + rho) * (x + rho) + (1.0 - rho) * (1.0 + rho)).sqrt();
        (half * (1.0 + rho * x + root), [half * (rho + (x + rho) / root), half * x * (1.0 + 1.0 / root)])
    }
}

/// A span of time over which `sigma` is constant.
struct Period {
    start: f64,
    /// The total variance at the start.
    theta: f64,
    /// The square of `sigma`.
    variance: f64,
}

pub struct Ssvi {
    pub shape: Shape,
    periods: Vec<Period>,
    pub substeps: usize,
    pub growth: Growth,
    /// The years since the surface was quoted, and the log of the index over its forward now.
    pub years: f64,
    pub log_moneyness: f64,
}

impl Ssvi {
    pub fn from_spec(spec: &Spec) -> Result<Self> {
        spec.volatility("sigma", 5.0)?;
        let mut periods = Vec::new();
        let mut start = 0.0;
        let mut theta = 0.0;
        for (end, sigma) in spec.optional("sigma").map_or_else(|| spec.by_term("sigma."), |sigma| vec![(1.0, sigma)]) {
            periods.push(Period { start, theta, variance: sigma * sigma });
            theta += sigma * sigma * (end - start);
            start = end;
        }
        let shape = Shape::from_spec(spec)?;
        let needed = if shape.eta > STEEP * most_eta(shape.rho) { 2 * USUAL_SUBSTEPS } else { USUAL_SUBSTEPS };
        let substeps = substeps::stated(spec)?.unwrap_or(needed);
        let years = calibrated::years_since_quoted(spec)?;
        let log_moneyness = spec.state("log_moneyness").unwrap_or(0.0);
        let model = Self { shape, periods, substeps, growth: Growth::of(spec)?, years, log_moneyness };
        ensure!(
            log_moneyness == 0.0 || shape.slice(model.theta(years)).is_some(),
            Model,
            "state.log_moneyness must be 0 until the index has had some variance; give state.years too"
        );
        Ok(model)
    }

    /// The total variance at the money.
    pub fn theta(&self, years: f64) -> f64 {
        let Period { start, theta, variance } =
            self.periods[self.periods[1..].partition_point(|period| period.start < years)];
        theta + variance * (years - start)
    }
}
