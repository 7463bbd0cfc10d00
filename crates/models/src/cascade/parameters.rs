//! The parameters of each part, checked.

use super::mixes::Mix;
use super::variants::{self, Part, WILKIE_1995, YIELD_MODEL};
use esgkit_core::model::{Name, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use libm::log;

/// A mean, an autoregressive coefficient and the deviation of the shocks.
#[derive(Clone, Copy)]
pub struct Autoregression {
    pub mu: f64,
    pub a: f64,
    pub sigma: f64,
}

/// How inflation enters a later part: `on_average * xm + on_latest * q`.
#[derive(Clone, Copy, Default)]
pub struct InflationEffect {
    pub d: f64,
    pub on_average: f64,
    pub on_latest: f64,
}

impl InflationEffect {
    pub fn at(&self, average: f64, latest: f64) -> f64 {
        self.on_average * average + self.on_latest * latest
    }
}

#[derive(Clone, Copy)]
pub struct DividendYield {
    pub effect: InflationEffect,
    pub process: Autoregression,
    /// Whether `a_y` acts on last year's whole `ln y`, or on its deviation from `yq + mu_y` as printed.
    pub is_recursive: bool,
}

#[derive(Clone, Copy)]
pub struct Dividends {
    pub effect: InflationEffect,
    pub mu: f64,
    pub on_yield_shock: f64,
    pub on_own_shock: f64,
    pub sigma: f64,
}

#[derive(Clone, Copy)]
pub struct LongRate {
    /// With it, the process is that of the log real rate; without, of the rate itself.
    pub effect: Option<InflationEffect>,
    pub process: Autoregression,
    /// The weight in that process of the dividend yield's standard normal.
    pub on_yield_normal: f64,
    pub floor: f64,
}

impl LongRate {
    /// The rate when its process is at its mean, and inflation at this level.
    pub fn usual(&self, inflation: f64) -> f64 {
        self.effect.map_or(self.process.mu, |effect| effect.at(inflation, inflation) + libm::exp(self.process.mu))
    }
}

#[derive(Clone, Copy)]
pub struct RealYield {
    pub process: Autoregression,
    pub on_long_rate: f64,
    pub on_short_rate: f64,
}

#[derive(Clone)]
pub struct Cascade {
    pub inflation: Option<Autoregression>,
    pub dividend_yield: Option<DividendYield>,
    pub dividends: Option<Dividends>,
    pub long_rate: Option<LongRate>,
    pub log_spread: Option<Autoregression>,
    /// The weight in the log spread of the long rate's standard normal.
    pub spread_on_long_normal: f64,
    pub real_yield: Option<RealYield>,
    pub mixes: Vec<Mix>,
    pub steps_per_year: usize,
    pub state: Vec<(Name, f64)>,
    /// The entries of that state which no part of this model reads.
    pub unused_state: Vec<Name>,
}

impl Cascade {
    pub fn new(spec: &Spec) -> Result<Self> {
        ensure!(
            spec.periods_per_year.fract() == 0.0 && spec.periods_per_year <= 12.0,
            Model,
            "model wilkie cuts each year into equal steps, so periods_per_year must be a whole number from 1 to 12, not {}",
            show(spec.periods_per_year)
        );
        let is_1995 = |part: Part| part.variant(&spec.settings) == WILKIE_1995;
        let positive = |name: &str| spec.checked(name, "be above 0", |value| value > 0.0);
        variants::check_dependencies(&spec.settings)?;
        let or_zero = |name: &str| spec.optional(name).unwrap_or(0.0);
        let process = |x: char| -> Result<Option<Autoregression>> {
            if spec.optional(&format!("sigma_{x}")).is_none() {
                return Ok(None);
            }
            let mu = match x {
                'y' if is_1995(Part::DividendYield) => log(100.0 * positive("median_y")?),
                'c' if is_1995(Part::LongRate) => log(positive("mu_c")?),
                _ => or_zero(&format!("mu_{x}")) + or_zero(&format!("ln_mu_{x}")),
            };
            Ok(Some(Autoregression {
                mu,
                a: spec.stationary(&format!("a_{x}"))?,
                sigma: spec.non_negative(&format!("sigma_{x}"))?,
            }))
        };
        let effect = |x: char| -> Result<Option<InflationEffect>> {
            if spec.optional(&format!("d_{x}")).is_none() {
                return Ok(None);
            }
            let w = spec.optional(&format!("w_{x}")).unwrap_or(1.0);
            let on_latest = if x == 'c' { 0.0 } else { 1.0 - w };
            Ok(Some(InflationEffect { d: spec.probability(&format!("d_{x}"))?, on_average: w, on_latest }))
        };
        let yield_effect = effect('y')?.unwrap_or(InflationEffect { on_latest: or_zero("w_y"), ..Default::default() });
        let long_effect = effect('c')?;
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
            long_rate: process('c')?.map(|process| LongRate {
                effect: long_effect,
                process,
                on_yield_normal: or_zero("y_c") * or_zero("sigma_y"),
                floor: spec.optional("min_c").unwrap_or(f64::NEG_INFINITY),
            }),
            log_spread: process('b')?,
            spread_on_long_normal: or_zero("c_b") * or_zero("sigma_c"),
            real_yield: process('r')?.map(|process| RealYield {
                process,
                on_long_rate: or_zero("c_r"),
                on_short_rate: or_zero("b_r"),
            }),
            mixes: Mix::all(spec)?,
            steps_per_year: spec.periods_per_year as usize,
            state: spec.state.clone(),
            unused_state: unused_entries(spec),
        })
    }
}

/// The entries of a model's state that belong to a part, or to an average of inflation, that it does not have.
pub fn unused_entries(spec: &Spec) -> Vec<Name> {
    let reader = |entry: &str| match entry {
        "inflation" => "sigma_q",
        "ym" => "d_y",
        "dm" => "d_d",
        "cm" => "d_c",
        "dividend_yield" | "yield_shock" => "sigma_y",
        "dividend_shock" => "sigma_d",
        "long_rate" | "long_process" => "sigma_c",
        "short_rate" | "log_spread" => "sigma_b",
        _ => "sigma_r",
    };
    spec.state.iter().map(|(entry, _)| entry.clone()).filter(|entry| spec.optional(reader(entry)).is_none()).collect()
}
