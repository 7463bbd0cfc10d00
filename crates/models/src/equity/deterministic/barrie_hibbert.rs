//! Barrie and Hibbert's term structure of implied volatility (section 5.3, equation 17), the same at every strike:
//!
//! ```text
//! sigma(t) = sigma0 exp(-alpha t) + sigma_inf (1 - exp(-alpha t))
//! ```

use crate::equity::calibrated::{self, narrowed};
use crate::equity::index::{self, Growth, REAL_WORLD};
use crate::equity::returns::LONG_RUN;
use esgkit_core::estimate::Fixed;
use esgkit_core::market::black::Contract;
use esgkit_core::market::quotes::Quotes;
use esgkit_core::model::economy::Part;
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::tile::Tile;
use esgkit_core::model::{
    Abilities, Family, InitialState, Name, Parameter, Priced, Settings, Simulated, Spec, Unit, VolatilityByTerm,
    calibration,
};
use esgkit_numerics::lanes::dispatch;
use esgkit_numerics::least_squares::Squares;
use esgkit_numerics::random::Shock;
use esgkit_numerics::{Result, check};
use esgkit_table::{Key, Options, keys};
use libm::exp;
use std::sync::Arc;

const CALIBRATION: Key = Key::choice("calibration", &["basic", "dummy", "standard"]);
const DUMMY_TERM: Key = Key::new("dummy_term", "15");
/// The least `sigma_inf` of a fit for scenarios, over `sigma0`. They need 0.31, and `sigma0` moves as it is fitted again.
const MIN_LONG_RUN: f64 = 0.375;

/// The least usual `sigma_inf` is above the variance of most markets, so that one typed in its place draws a warning.
const PARAMETERS: [Parameter; 3] = [
    Parameter::new("sigma0", Unit::Decimal, 0.0, 1.2),
    Parameter::any("alpha"),
    Parameter::new("sigma_inf", Unit::Decimal, 0.07, 0.7),
];
/// The position of `sigma_inf` among them.
const SIGMA_INF: usize = 2;

pub static BARRIE_HIBBERT: Family = Family {
    name: "barrie-hibbert",
    summary: "Implied volatility that tends exponentially to a long-run level",
    parameters: |_| [PARAMETERS.as_slice(), &REAL_WORLD].concat(),
    is_continuous: true,
    reports: &["sse", "rmse", "quote"],
    state: &["years"],
    build,
    fit_quotes: Some(fit),
    fit_options: &[&CALIBRATION, &LONG_RUN, &DUMMY_TERM],
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let level = |name| spec.checked(name, "lie from 0 to 5 (0.2 for 20%)", |sigma| (0.0..=5.0).contains(&sigma));
    let model = Arc::new(TermStructure {
        sigma0: level("sigma0")?,
        alpha: spec.non_negative("alpha")?,
        sigma_inf: level("sigma_inf")?,
        years: calibrated::years_since_quoted(spec)?,
        periods_per_year: spec.periods_per_year,
        growth: Growth::of(spec)?,
    });
    let part = Part::with_one_shock();
    Ok(Abilities { priced: Ok(model.clone()), volatility_by_term: Ok(model.clone()), ..Abilities::fund(model, part) })
}

#[derive(Clone, Copy)]
struct TermStructure {
    sigma0: f64,
    alpha: f64,
    sigma_inf: f64,
    /// The years since the term structure was quoted.
    years: f64,
    periods_per_year: f64,
    growth: Growth,
}

impl TermStructure {
    /// The volatility to a term, as it was quoted.
    fn volatility(&self, years: f64) -> f64 {
        self.sigma_inf + (self.sigma0 - self.sigma_inf) * exp(-self.alpha * years)
    }

    /// The variance of the log return from now until so many periods have passed.
    fn total_variance(&self, periods: f64) -> f64 {
        let since_quoted = |years: f64| self.volatility(years) * self.volatility(years) * years;
        since_quoted(self.years + periods / self.periods_per_year) - since_quoted(self.years)
    }
}

impl Simulated for TermStructure {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        // The forward variance is lowest for its level where `alpha t` is 3/2.
        ensure!(
            self.alpha == 0.0 || self.sigma_inf >= 2.0 * exp(-1.5) * (self.sigma0 - self.sigma_inf),
            Model,
            "the volatility falls so fast that forward variance is negative; sigma0 may be at most 3.24 times sigma_inf"
        );
        Ok(index::indexed(*self, self.growth, setup))
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        spec.state.push(("years".into(), self.years + position.years()));
        Ok(())
    }
}

impl VolatilityByTerm for TermStructure {
    fn variances_to(&self, periods: &[f64], _: &InitialState) -> Result<Vec<f64>> {
        Ok(periods.iter().map(|&count| self.total_variance(count) / count).collect())
    }
}

impl Priced for TermStructure {
    fn price(&self, contract: &Contract, _: f64, _: &InitialState) -> Result<f64> {
        let forward_volatility =
            || (self.total_variance(contract.years * self.periods_per_year) / contract.years).sqrt();
        super::price(contract, if self.years == 0.0 { self.volatility(contract.years) } else { forward_volatility() })
    }
}

/// Lognormal returns, each with its period's forward variance.
impl Process for TermStructure {
    fn series(&self) -> Vec<Name> {
        Vec::new()
    }

    fn shocks(&self) -> Vec<Shock> {
        vec![Shock::Normal]
    }

    fn start(&self) -> Vec<f64> {
        Vec::new()
    }

    fn advance(&self, tile: &mut Tile) {
        for step in 0..tile.steps {
            let period = (tile.first_step + step) as f64;
            let variance = (self.total_variance(period + 1.0) - self.total_variance(period)).max(0.0);
            dispatch!(tile.isa, simd => index::record(tile, step, tile.shock(simd, 0, step) * variance.sqrt() - 0.5 * variance));
        }
    }
}

fn fit(_: &'static Family, quotes: &Quotes, options: &Options) -> Result<Spec> {
    let mut levels = quotes.at_the_money()?;
    let mut fixed = Fixed::from_options(options)?.values(&PARAMETERS.map(|it| it.name))?;
    let long_run = || calibrated::long_run_volatility(options.number(&LONG_RUN)?);
    match options.choice(&CALIBRATION)? {
        "dummy" => levels.push((check::positive("option dummy_term", options.number(&DUMMY_TERM)?)?, long_run()?)),
        "standard" => {
            ensure!(
                fixed[SIGMA_INF].is_none(),
                Argument,
                "calibration=standard holds sigma_inf at long_run_volatility; do not fix it too"
            );
            fixed[SIGMA_INF] = Some(long_run()?);
        }
        _ => {}
    }
    let mut spec = calibrate(&levels, &fixed)?;
    calibration::keep_option_quotes(&mut spec, &quotes.at_the_money()?, &[]);
    Ok(Spec { periods_per_year: keys::stated_periods_per_year(options)?.unwrap_or(spec.periods_per_year), ..spec })
}

/// Fits terms and their volatilities, and raises `sigma_inf` where the best fit would have a negative forward variance.
pub fn calibrate_for_scenarios(levels: &[(f64, f64)], fixed: &Fixed) -> Result<Spec> {
    let mut fixed = fixed.values(&PARAMETERS.map(|it| it.name))?;
    let spec = calibrate(levels, &fixed)?;
    let least = MIN_LONG_RUN * spec.param("sigma0")?;
    if fixed[SIGMA_INF].is_some() || spec.param("sigma_inf")? >= least {
        return Ok(spec);
    }
    fixed[SIGMA_INF] = Some(least);
    calibrate(levels, &fixed)
}

/// Fits terms and their volatilities.
pub fn calibrate(levels: &[(f64, f64)], fixed: &[Option<f64>]) -> Result<Spec> {
    let family = &BARRIE_HIBBERT;
    let mut spec = Spec::new(family, Settings::defaults(family), family.periods_per_year);
    let evaluate = |point: &[f64]| {
        let sigma0 = point[0];
        let alpha = point[1];
        let sigma_inf = point[2];
        Squares::of(levels.iter().map(|&(years, volatility)| {
            let decay = exp(-alpha * years);
            let gap = sigma0 - sigma_inf;
            (sigma_inf + gap * decay - volatility, [decay, -years * gap * decay, 1.0 - decay])
        }))
    };
    let first = levels[0].1;
    let last = levels[levels.len() - 1].1;
    let starts = [0.05, 0.3, 1.5, 8.0].map(|alpha| vec![first, alpha, last]);
    let bounds = narrowed(&[(0.0, 5.0), (1e-3, 100.0), (0.0, 5.0)], fixed);
    super::calibrate(&mut spec, evaluate, &starts, &bounds, levels.len())?;
    Ok(spec)
}
