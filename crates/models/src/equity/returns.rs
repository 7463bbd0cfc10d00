//! What the fits and forecasts of a single index share.

use esgkit_core::model::{Family, Settings, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::limits::{self, Limit};
use esgkit_numerics::random::Stream;
use esgkit_numerics::stats::sample;
use esgkit_table::{Frame, Key, Options};

pub const LONG_RUN: Key = Key::new("long_run_volatility", "").about("equity returns");

pub const RANDOM_STARTS: Key = Key::new("random_starts", "");
const MAX_STARTS: Limit = Limit { most: 20_000, of: "random starts in one fit" };

/// With fewer returns than this, a likelihood often has several local optima.
pub const SHORT_SAMPLE: usize = 400;

/// The random starts that a user adds to a fit's own.
#[derive(Clone, Copy, Default)]
pub struct ExtraStarts(usize);

impl ExtraStarts {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(Self(MAX_STARTS.check(options.optional_count(&RANDOM_STARTS)?.unwrap_or(0))?))
    }

    pub fn are_wanted(self) -> bool {
        self.0 > 0
    }

    /// A source for each of the fit's `own` scattered starts, and then for each of the user's.
    pub fn draws(self, own: usize) -> impl Iterator<Item = Scatter> {
        (0..own + self.0).map(|index| Scatter(Stream::new(1, index as u64)))
    }
}

/// The fixed pseudo-random numbers that place one start.
pub struct Scatter(pub Stream);

impl Scatter {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.uniform()
    }

    /// Draws a number whose logarithm is uniform.
    pub fn in_ratio(&mut self, low: f64, high: f64) -> f64 {
        low * libm::pow(high / low, self.0.uniform())
    }

    pub fn one_of(&mut self, values: &[f64]) -> f64 {
        values[self.0.below(values.len())]
    }
}

/// Adds words to the status of a fit, which is all that a comparison shows of it, and a warning that explains them.
pub fn qualify(spec: &mut Spec, words: &str, warning: String) {
    if let Some((_, status)) = spec.report.iter_mut().find(|(name, _)| name == "status") {
        *status = format!("{status}; {words}").into();
    }
    spec.warn(warning);
}

/// Formats a number for a message, to so many significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    show(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// Warns if returns whose units were not stated have a deviation, per period, that suggests per cent.
pub(super) fn warn_if_per_cent(spec: &mut Spec, deviation: f64) {
    if deviation * spec.periods_per_year.sqrt() > 1.5 {
        spec.warn_of_units("the returns look like per cent and were fitted as given: fit with units=percent, or units=decimal if they are right");
    }
}

/// Log returns that are numerous and varied enough to be fitted.
pub struct Sample {
    pub returns: Vec<f64>,
    pub mean: f64,
    pub deviation: f64,
}

impl Sample {
    /// Reads the returns, and begins the model that will hold their fit.
    pub fn read(family: &'static Family, settings: Settings, data: &Frame) -> Result<(Self, Spec)> {
        let returns = data.returns()?;
        let is_in_years = family.is_continuous || data.has_option(&LONG_RUN);
        let frequency = if is_in_years { Some(data.periods_per_year()?) } else { data.known_periods_per_year()? };
        data.notes.settled()?;
        let mut spec = Spec::of_frequency(family, settings, frequency);
        let sample = Self::new(returns.values, &spec)?;
        if !data.returns_are_decimal()? {
            warn_if_per_cent(&mut spec, sample.deviation);
        }
        Ok((sample, spec))
    }

    /// Whether one return holds a tenth of the variance.
    pub fn is_ruled_by_one_return(&self) -> bool {
        let total = self.returns.len() as f64 * self.deviation * self.deviation;
        self.returns.iter().any(|value| (value - self.mean) * (value - self.mean) > 0.1 * total)
    }

    pub fn new(returns: Vec<f64>, spec: &Spec) -> Result<Self> {
        let family = spec.family;
        let count = returns.len();
        let least = 5 * (family.required(&spec.settings).len() - 1);
        ensure!(
            count >= least,
            Data,
            "too few observations: {} needs at least {least} returns, and the data have {count}",
            family.name
        );
        let mean = sample::mean(&returns);
        let deviation = sample::variance(&returns).sqrt();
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

    /// The deviation that the quartiles of the sorted returns imply, which one crash does not inflate.
    pub fn typical_deviation(&self, sorted: &[f64]) -> f64 {
        let robust = (sample::quantile_of_sorted(sorted, 0.75) - sample::quantile_of_sorted(sorted, 0.25)) / 1.349;
        robust.clamp(0.01 * self.deviation, self.deviation)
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

/// The nodes and weights of Gauss and Legendre's eight-point rule, on each of so many equal panels.
pub fn quadrature(low: f64, high: f64, panels: usize) -> impl Iterator<Item = (f64, f64)> {
    const RULE: [(f64, f64); 4] = [
        (0.18343464249564978, 0.36268378337836166),
        (0.525532409916329, 0.3137066458778869),
        (0.7966664774136267, 0.22238103445337443),
        (0.9602898564975362, 0.10122853629037706),
    ];
    let half = 0.5 * (high - low) / panels as f64;
    (0..panels).flat_map(move |panel| {
        let centre = low + half * (2 * panel + 1) as f64;
        RULE.into_iter().flat_map(move |(node, weight)| [-node, node].map(|node| (centre + half * node, half * weight)))
    })
}
