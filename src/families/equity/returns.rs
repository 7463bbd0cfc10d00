//! What the models of a single index share: the checks on their data, and the step from log returns to the index.

use crate::data::{Frame, Key};
use crate::error::Result;
use crate::model::process::{Market, Process, Setup};
use crate::model::tile::{Place, Tile};
use crate::model::{Family, Name, Settings, Spec};
use crate::numerics::check::show;
use crate::numerics::lanes::{Backend, Pack};
use crate::numerics::limits;
use crate::numerics::random::Shock;
use crate::stats::sample;

pub const LONG_RUN: Key = Key::new(
    "long_run_volatility",
    "",
    "The long-run annual volatility that a GARCH-family, heston or barrie-hibbert model is held to, such as 0.26.",
);

const INDEX: usize = 0;
const LOG_RETURN: usize = 1;
/// The number of a return model's first series of its own.
pub const FIRST_EXTRA: usize = 2;

/// Log returns that are fit to be fitted.
pub struct Sample {
    pub returns: Vec<f64>,
    pub mean: f64,
    pub deviation: f64,
}

impl Sample {
    /// Reads the returns, and begins the model that will hold their fit.
    pub fn read(family: &'static Family, settings: Settings, data: &Frame) -> Result<(Self, Spec)> {
        let mut spec = Spec::new(family, settings, data.periods_per_year(12.0)?);
        let sample = Self::new(data.returns()?.values, &spec)?;
        if !data.returns_are_decimal()? && sample.deviation * spec.periods_per_year.sqrt() > 1.5 {
            spec.add_report("warning", "the returns look like per cent and were fitted as given: fit with units=percent, or units=decimal if they are right");
        }
        Ok((sample, spec))
    }

    pub fn new(returns: Vec<f64>, spec: &Spec) -> Result<Self> {
        let family = spec.family;
        let (count, least) = (returns.len(), 5 * ((family.parameters)(&spec.settings).len() - 1));
        ensure!(
            count >= least,
            Data,
            "too few observations: {} needs at least {least} returns, and the data have {count}",
            family.name
        );
        let (mean, deviation) = (sample::mean(&returns), sample::variance(&returns).sqrt());
        let is_constant = deviation <= 1e-10 * mean.abs() && mean.is_finite();
        ensure!(!is_constant, Data, "the returns are constant, so they have no volatility to fit");
        ensure!(
            (1e-12..1e12).contains(&deviation),
            Data,
            "the returns have a standard deviation of {}; check their units",
            show(deviation)
        );
        Ok(Self { returns, mean, deviation })
    }
}

/// The variance per period to each horizon, from a function that gives the total variance after one more period.
pub fn mean_variances(periods: &[f64], mut total_after_next: impl FnMut() -> f64) -> Result<Vec<f64>> {
    let longest =
        limits::STEPS.check(periods.iter().fold(1.0, |longest: f64, &horizon| longest.max(horizon)).ceil() as usize)?;
    let totals: Vec<f64> = std::iter::once(0.0).chain((0..longest).map(|_| total_after_next())).collect();
    let mean = |&horizon: &f64| {
        let whole = (horizon.ceil() as usize).max(1);
        let total = totals[whole] - (whole as f64 - horizon) * (totals[whole] - totals[whole - 1]);
        ensure!(
            total.is_finite(),
            NoSolution,
            "the variance is not stationary, and overflows within {} periods",
            show(horizon)
        );
        Ok(if whole == 1 { totals[1] } else { total / horizon })
    };
    periods.iter().map(mean).collect()
}

/// Adds `index` and `log_return` to a process that calls [`record`], and `discount` if there is a market.
///
/// With a market, the inner returns must have `E[exp(return)] = 1`; the forward rate less the yield is added here.
pub fn indexed(returns: impl Process + 'static, market: Option<&Market>, setup: &Setup) -> Box<dyn Process> {
    let place = Place {
        channels: 0..returns.shocks().len(),
        state: 0..returns.start().len() + 1,
        series: 0..FIRST_EXTRA + returns.series().len(),
    };
    let earnings = market.map(|market| {
        let growth = |steps: usize| market.curve.growth(steps as f64 / setup.periods_per_year);
        let paid = market.dividend_yield / setup.periods_per_year;
        let of_step = |step| [libm::exp(-growth(step + 1)), growth(step + 1) - growth(step) - paid];
        (0..setup.steps).map(of_step).collect()
    });
    Box::new(Indexed { returns, place, earnings })
}

struct Indexed<P> {
    /// Its `series` are only the extra ones.
    returns: P,
    place: Place,
    /// Each step's discount factor and drift in a market. They are the two series after `place`.
    earnings: Option<Vec<[f64; 2]>>,
}

impl<P: Process> Process for Indexed<P> {
    fn series(&self) -> Vec<Name> {
        let of_market = self.earnings.iter().flat_map(|_| ["discount", ""].map(Name::from));
        ["index", "log_return"].map(Name::from).into_iter().chain(self.returns.series()).chain(of_market).collect()
    }

    fn is_default(&self, series: usize) -> bool {
        series == INDEX
    }

    fn shocks(&self) -> Vec<Shock> {
        self.returns.shocks()
    }

    fn start(&self) -> Vec<f64> {
        [self.returns.start(), vec![1.0]].concat()
    }

    fn advance(&self, tile: &mut Tile) {
        let Some(earnings) = &self.earnings else { return self.returns.advance(tile) };
        let (discount, drift) = (self.place.series.end, self.place.series.end + 1);
        for (step, figures) in earnings[tile.first_step..][..tile.steps].iter().enumerate() {
            tile.values[discount][step].fill(figures[0]);
            tile.values[drift][step].fill(figures[1]);
        }
        self.returns.advance(&mut tile.part(&self.place, Some(drift)));
    }
}

/// Takes a step's log return into the tile's series. The index is the last slot of the state.
#[inline(always)]
pub fn record<S: Backend>(tile: &mut Tile, step: usize, log_return: Pack<S>) {
    let log_return = log_return + tile.drift(log_return.simd(), step);
    if tile.wanted[LOG_RETURN] {
        tile.set_value(LOG_RETURN, step, log_return);
    }
    if tile.wanted[INDEX] {
        let slot = tile.state.len() - 1;
        let index = tile.state(log_return.simd(), slot) * log_return.exp_of_rate();
        tile.set_state(slot, index);
        tile.set_value(INDEX, step, index);
    }
}
