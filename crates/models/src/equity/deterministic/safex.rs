//! The Safex surface (section 5.4): quadratic in the moneyness `K`, with coefficients that are powers of the term.
//!
//! With `t` the term in months and `b_i = theta_i / t^lambda_i`,
//!
//! ```text
//! six_parameter (equation 21):    sigma = b_0 + b_1 K + b_2 K^2
//! floating (equations 18 to 20):  sigma = theta / t^lambda + b_1 (K - 1) + b_2 (K^2 - 1)
//! ```

use crate::equity::calibrated::narrowed;
use esgkit_core::estimate::Fixed;
use esgkit_core::market::black::Contract;
use esgkit_core::market::quotes::{Quote, Quotes};
use esgkit_core::model::{Abilities, Family, InitialState, Parameter, Priced, Settings, Spec, Unit};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::least_squares::{self, Squares};
use esgkit_table::{Key, Options};
use libm::{exp, log};
use std::sync::Arc;

const FORM: Key = Key::choice("form", &["six_parameter", "floating"]);

pub const SIX_PARAMETERS: [&str; 6] = ["theta0", "lambda0", "theta1", "lambda1", "theta2", "lambda2"];
pub const FLOATING_PARAMETERS: [&str; 6] = ["theta", "lambda", "theta1", "lambda1", "theta2", "lambda2"];
const AT_THE_MONEY: Parameter = Parameter::new("theta", Unit::Decimal, 0.05, 1.2);
/// The quadratic's terms largely cancel, so each may be several times the volatility.
const INTERCEPT: Parameter = Parameter::new("theta0", Unit::Decimal, -12.0, 12.0);
const POWERS: (f64, f64) = (-3.0, 3.0);
const ANY: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

pub static SAFEX: Family = Family {
    name: "safex",
    summary: "The Safex implied volatility surface: quadratic skews and power laws in the term",
    settings: &[&FORM],
    parameters: |settings| {
        let level = if is_floating(settings) { AT_THE_MONEY } else { INTERCEPT };
        let slope = INTERCEPT.named("theta1");
        let curvature = INTERCEPT.named("theta2");
        let power = Parameter::any(if is_floating(settings) { "lambda" } else { "lambda0" });
        vec![level, power, slope, Parameter::any("lambda1"), curvature, Parameter::any("lambda2")]
    },
    reports: &["sse", "rmse"],
    build: |spec| {
        let values = std::array::from_fn(|i| spec.params[i].1);
        spec.non_negative(&spec.params[0].0)?;
        let surface = Surface { values, is_floating: is_floating(&spec.settings) };
        Ok(Abilities { priced: Ok(Arc::new(surface)), ..Abilities::none() })
    },
    fit_quotes: Some(fit),
    ..Family::PLAIN
};

fn is_floating(settings: &Settings) -> bool {
    settings.get(&FORM) == "floating"
}

#[derive(Clone, Copy)]
pub struct Surface {
    pub values: [f64; 6],
    pub is_floating: bool,
}

impl Surface {
    pub fn volatility(&self, years: f64, moneyness: f64) -> f64 {
        self.with_slopes(years, moneyness).0
    }

    /// The volatility, and its derivatives by the parameters.
    fn with_slopes(&self, years: f64, moneyness: f64) -> (f64, [f64; 6]) {
        let log_months = log(12.0 * years);
        let anchor = f64::from(u8::from(self.is_floating));
        let mut volatility = 0.0;
        let mut slopes = [0.0; 6];
        for (i, shape) in [1.0, moneyness - anchor, moneyness * moneyness - anchor].into_iter().enumerate() {
            let by_theta = shape * exp(-self.values[2 * i + 1] * log_months);
            let part = self.values[2 * i] * by_theta;
            volatility += part;
            slopes[2 * i] = by_theta;
            slopes[2 * i + 1] = -log_months * part;
        }
        (volatility, slopes)
    }
}

impl Priced for Surface {
    fn price(&self, contract: &Contract, _: f64, _: &InitialState) -> Result<f64> {
        super::price(contract, self.volatility(contract.years, contract.strike / contract.forward))
    }
}

/// A volatility by term, `theta / months^lambda` (equation 19).
#[derive(Clone, Copy)]
pub struct PowerLaw {
    pub theta: f64,
    pub lambda: f64,
}

impl PowerLaw {
    pub fn at(&self, years: f64) -> f64 {
        self.theta * libm::pow(12.0 * years, -self.lambda)
    }

    /// Fits terms and their volatilities, passing exactly through `anchor` if there is one.
    pub fn fit(levels: &[(f64, f64)], anchor: Option<(f64, f64)>) -> Result<Self> {
        let (pivot, level) = anchor.unwrap_or(levels[0]);
        let has_slope = levels.iter().any(|&(years, _)| years != pivot);
        ensure!(has_slope, Data, "a power law needs volatilities at two terms or more");
        let evaluate = |point: &[f64]| {
            Some(Squares::of(levels.iter().map(|&(years, volatility)| {
                let log_ratio = log(years / pivot);
                let shape = exp(-point[1] * log_ratio);
                (point[0] * shape - volatility, [shape, -log_ratio * point[0] * shape])
            })))
        };
        let bounds = [if anchor.is_some() { (level, level) } else { ANY }, POWERS];
        let optimum =
            least_squares::descend(evaluate, &[level, 0.0], &bounds, 1.0)?.filter(|optimum| optimum.converged);
        let point = optimum.ok_or_else(|| error!(NoSolution, "no power law fits these volatilities"))?.point;
        Ok(Self { theta: point[0] * libm::pow(12.0 * pivot, point[1]), lambda: point[1] })
    }
}

/// The quadratic of one term (equation 18): its three coefficients, and the root mean square of its errors.
pub fn skew(smile: &[Quote]) -> Result<([f64; 3], f64)> {
    let years = show(smile[0].years);
    let strikes = smile.chunk_by(|a, b| a.moneyness == b.moneyness).count();
    ensure!(strikes >= 3, Data, "a quadratic skew needs 3 strikes, and the term of {years} years has {strikes}");
    let evaluate = |point: &[f64]| {
        Some(Squares::of(smile.iter().map(|quote| {
            let x = quote.moneyness - 1.0;
            (point[0] + x * (point[1] + x * point[2]) - quote.volatility, [1.0, x, x * x])
        })))
    };
    let optimum =
        least_squares::descend(evaluate, &[0.0; 3], &[ANY; 3], f64::INFINITY)?.filter(|optimum| optimum.converged);
    let optimum = optimum.ok_or_else(|| error!(NoSolution, "no quadratic fits the term of {years} years"))?;
    let level = optimum.point[0];
    let slope = optimum.point[1];
    let curvature = optimum.point[2];
    Ok(([level - slope + curvature, slope - 2.0 * curvature, curvature], (-optimum.value / smile.len() as f64).sqrt()))
}

fn fit(family: &'static Family, quotes: &Quotes, options: &Options) -> Result<Spec> {
    let mut spec = Spec::new(family, Settings::from_options(family, options)?, family.periods_per_year);
    let is_floating = is_floating(&spec.settings);
    let mut fixed = Fixed::from_options(options)?.values(&family.required(&spec.settings))?;
    ensure!(quotes.smiles().count() > 1, Data, "safex needs quotes at two terms or more");
    if quotes.all().iter().all(|quote| quote.moneyness == 1.0) {
        options.notes.add("every quote is at the money, so the surface has no skew".into());
        fixed[2..].iter_mut().for_each(|value| *value = value.or(Some(0.0)));
    }
    let bounds = narrowed(&[(0.0, f64::INFINITY), POWERS, ANY, POWERS, ANY, POWERS], &fixed);
    let evaluate = |point: &[f64]| {
        let surface = Surface { values: std::array::from_fn(|i| point[i]), is_floating };
        Squares::of(quotes.all().iter().map(|quote| {
            let (volatility, slopes) = surface.with_slopes(quote.years, quote.moneyness);
            (volatility - quote.volatility, slopes)
        }))
    };
    // With the powers held, the rest is a linear problem, whose solution is a start.
    let mut starts = Vec::new();
    for powers in [[0.0, 0.0, 0.0], [0.0, 0.3, 0.3], [0.25, 0.4, 0.5], [0.5, 0.7, 0.7], [-0.1, 0.5, 1.0]] {
        let start: [f64; 6] = std::array::from_fn(|i| fixed[i].unwrap_or(if i % 2 == 1 { powers[i / 2] } else { 0.1 }));
        let held: Vec<_> = (0..6).map(|i| if i % 2 == 1 { (start[i], start[i]) } else { bounds[i] }).collect();
        let linear = least_squares::descend(|point| Some(evaluate(point)), &start, &held, f64::INFINITY)?;
        starts.extend(linear.map(|optimum| optimum.point));
    }
    super::calibrate(&mut spec, evaluate, &starts, &bounds, quotes.all().len())?;
    Ok(spec)
}
