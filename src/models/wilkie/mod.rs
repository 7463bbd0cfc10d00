//! Şahin and Levitan, *A stochastic investment model for actuarial use in South Africa*: an annual cascade.
//!
//! ```text
//! inflation        q = mu_q + a_q (q' - mu_q) + e_q                      (' is last year's value)
//! its averages    xm = d_x q + (1 - d_x) xm',   xq = w_x xm + (1 - w_x) q     for x = y, d, c
//! dividend yield  ln y = yq + mu_y + a_y ln y' + e_y                     (y in per cent)
//! dividend growth  d = dq + mu_d + y_d e_y' + k_d e_d' + e_d
//! long rate        c = w_c cm + exp(ln_mu_c + cn),   cn = a_c cn' + e_c
//! short rate       b = c exp(-bd),   bd = mu_b + a_b (bd' - mu_b) + e_b
//! real yield       r = mu_r + a_r (r' - mu_r) + c_r c + b_r b + e_r
//! ```
//!
//! Each `e_x` is normal with deviation `sigma_x`. `variants.rs` lists the other forms of each part.

mod equation;
mod fit;
mod history;
mod presets;
mod simulate;
mod state;
mod variants;

pub use fit::{FIRST_ROW, compare};

use super::process::{Process, Setup};
use super::{Dynamics, Family, Observed, Spec};
use crate::data::{Frame, Options, Series};
use crate::error::Result;
use history::History;
use variants::{
    DIVIDEND_MODEL, INFLATION_MODEL, LONG_RATE_MODEL, Part, REAL_YIELD_MODEL, SHORT_RATE_MODEL, YIELD_MODEL,
};

pub static WILKIE: Family = Family {
    name: "wilkie",
    summary: "An annual cascade from inflation to shares, interest rates and index-linked yields",
    periods_per_year: 1.0,
    settings: &[
        &INFLATION_MODEL,
        &YIELD_MODEL,
        &DIVIDEND_MODEL,
        &LONG_RATE_MODEL,
        &SHORT_RATE_MODEL,
        &REAL_YIELD_MODEL,
    ],
    parameters: variants::parameters,
    state: &state::NAMES,
    reports: &["inflation", "dividend_yield", "dividend_growth", "long_rate", "short_rate", "real_yield"],
    presets: &[presets::ZA_2018, presets::ZA_2008],
    build: |spec| Ok(Box::new(Cascade::new(spec)?)),
    fit: fit::fit,
    fit_options: &[],
    simulation_options: &[],
};

/// A mean, an autoregressive coefficient and the deviation of the shocks.
#[derive(Clone, Copy)]
struct Autoregression {
    mu: f64,
    a: f64,
    sigma: f64,
}

/// How inflation enters a later part: `on_average * xm + on_latest * q`.
#[derive(Clone, Copy, Default)]
struct InflationEffect {
    d: f64,
    on_average: f64,
    on_latest: f64,
}

impl InflationEffect {
    fn at(&self, average: f64, latest: f64) -> f64 {
        self.on_average * average + self.on_latest * latest
    }
}

#[derive(Clone, Copy)]
struct DividendYield {
    effect: InflationEffect,
    process: Autoregression,
    /// Whether `a_y` acts on last year's whole `ln y`, or on its deviation from `yq + mu_y` as printed.
    is_recursive: bool,
}

#[derive(Clone, Copy)]
struct Dividends {
    effect: InflationEffect,
    mu: f64,
    on_yield_shock: f64,
    on_own_shock: f64,
    sigma: f64,
}

#[derive(Clone, Copy)]
struct LongRate {
    /// With it, the process is that of the log real rate; without, of the rate itself.
    effect: Option<InflationEffect>,
    process: Autoregression,
}

#[derive(Clone, Copy)]
struct RealYield {
    process: Autoregression,
    on_long_rate: f64,
    on_short_rate: f64,
}

#[derive(Clone)]
pub struct Cascade {
    inflation: Option<Autoregression>,
    dividend_yield: Option<DividendYield>,
    dividends: Option<Dividends>,
    long_rate: Option<LongRate>,
    log_spread: Option<Autoregression>,
    real_yield: Option<RealYield>,
    state: Vec<(&'static str, f64)>,
}

impl Cascade {
    fn new(spec: &Spec) -> Result<Self> {
        ensure!(spec.periods_per_year == 1.0, Model, "model wilkie is annual, so periods_per_year must be 1");
        variants::check_dependencies(&spec.settings)?;
        let or_zero = |name: &str| spec.optional(name).unwrap_or(0.0);
        let process = |x: char| -> Result<Option<Autoregression>> {
            if spec.optional(&format!("sigma_{x}")).is_none() {
                return Ok(None);
            }
            let mu = or_zero(&format!("mu_{x}")) + or_zero(&format!("ln_mu_{x}"));
            Ok(Some(Autoregression {
                mu,
                a: spec.stationary(&format!("a_{x}"))?,
                sigma: spec.non_negative(&format!("sigma_{x}"))?,
            }))
        };
        let effect = |x: char| -> Result<Option<InflationEffect>> {
            let Some(w) = spec.optional(&format!("w_{x}")) else { return Ok(None) };
            let on_latest = if x == 'c' { 0.0 } else { 1.0 - w };
            Ok(Some(InflationEffect { d: spec.probability(&format!("d_{x}"))?, on_average: w, on_latest }))
        };
        let (yield_effect, long_effect) = (effect('y')?.unwrap_or_default(), effect('c')?);
        let is_recursive = spec.settings.get(&YIELD_MODEL) == "moving_average";
        let dividends = |_| -> Result<Dividends> {
            Ok(Dividends {
                effect: effect('d')?.unwrap_or(InflationEffect { on_latest: or_zero("q_d"), ..Default::default() }),
                mu: spec.param("mu_d")?,
                on_yield_shock: spec.param("y_d")?,
                on_own_shock: spec.param("k_d")?,
                sigma: spec.non_negative("sigma_d")?,
            })
        };
        Ok(Self {
            inflation: process('q')?,
            dividend_yield: process('y')?.map(|process| DividendYield { effect: yield_effect, process, is_recursive }),
            dividends: spec.optional("sigma_d").map(dividends).transpose()?,
            long_rate: process('c')?.map(|process| LongRate { effect: long_effect, process }),
            log_spread: process('b')?,
            real_yield: process('r')?.map(|process| RealYield {
                process,
                on_long_rate: or_zero("c_r"),
                on_short_rate: or_zero("b_r"),
            }),
            state: spec.state.clone(),
        })
    }

    /// Fisher's relation (section 6.6): the inflation, the long rate and the part of it that is expected inflation.
    pub fn split_long_rate(&self, data: &Frame, options: &Options) -> Result<[Series; 3]> {
        let effect = self.long_rate.and_then(|part| part.effect);
        let effect =
            effect.ok_or_else(|| error!(Unsupported, "the split needs a model with long_rate_model=moving_average"))?;
        let history = History::read(data, options)?;
        let inflation = history.require(Part::Inflation)?;
        let expected = equation::expected_inflation(inflation, effect.on_average, effect.d);
        Ok([inflation.clone(), history.require(Part::LongRate)?.clone(), expected])
    }
}

impl Dynamics for Cascade {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        Ok(Box::new(simulate::Projection { start: state::start(self, setup.options)?, cascade: self.clone() }))
    }

    fn observed(&self, data: &Frame, options: &Options) -> Result<Vec<Observed>> {
        Ok(History::read(data, options)?.observed())
    }
}
