//! Dupire's break-even volatility (section 7): the volatility at which delta-hedging through history made no profit.

use super::hedging::{Profit, Sums, Window};
use super::{Grid, History, Inputs, history};
use crate::data::{Key, Options, keys};
use crate::error::Result;
use crate::numerics::lanes::{Backend, Isa, dispatch};
use crate::numerics::{parallel, progress};

const STEP: Key = Key::new("step", "21", "The number of prices from the start of one window to the start of the next.");
const PROFIT: Key = Key::choice(
    "profit",
    &["gamma", "hedge"],
    "The paper's gamma approximation, or the actual premium, payoff and gains of the delta hedge.",
);
const AGGREGATE: Key = Key::choice(
    "aggregate",
    &["pooled", "per_window"],
    "Zeroes the profit summed over all windows, or averages the volatilities that zero each window's own.",
);
pub const METHOD: &[&Key] = &[&STEP, &PROFIT, &AGGREGATE];

/// Strikes that share each window while it is in the cache.
const STRIKES_PER_JOB: usize = 12;
/// With many more windows than this, a search on about this many gives the start for the whole.
const TRIAL_WINDOWS: usize = 256;
const MAX_STEPS: usize = 500;

pub fn options() -> Vec<&'static Key> {
    [METHOD, &history::options(), keys::HARDWARE].concat()
}

/// Any option without effect is refused before the long work starts.
pub fn surface_from_options(inputs: &Inputs, grid: &Grid, options: &Options) -> Result<Vec<Option<f64>>> {
    let (history, method) = (History::read(inputs)?, Method::from_options(options)?);
    options.finish()?;
    surface(&history, &method, grid)
}

fn surface(history: &History, method: &Method, grid: &Grid) -> Result<Vec<Option<f64>>> {
    let lengths = grid.terms.iter().map(|&term| history.length(term, 1)).collect::<Result<Vec<_>>>()?;
    let strikes = grid.moneyness.len();
    let groups: Vec<&[f64]> = grid.moneyness.chunks(strikes.div_ceil(strikes.div_ceil(STRIKES_PER_JOB))).collect();
    let job = |job: usize| method.smile(history, lengths[job / groups.len()], groups[job % groups.len()]);
    Ok(parallel::map(method.threads, lengths.len() * groups.len(), job)?.concat())
}

pub struct Method {
    step: usize,
    profit: Profit,
    is_pooled: bool,
    isa: Isa,
    threads: usize,
}

impl Method {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(Self {
            step: options.count(&STEP)?,
            profit: if options.choice(&PROFIT)? == "gamma" { Profit::Gamma } else { Profit::Hedge },
            is_pooled: options.choice(&AGGREGATE)? == "pooled",
            isa: keys::isa(options)?,
            threads: keys::threads(options)?,
        })
    }

    /// The annual volatility at each moneyness, or `None` where the prices never came near the strike.
    pub fn smile(&self, history: &History, length: usize, moneyness: &[f64]) -> Result<Vec<Option<f64>>> {
        let mut term = Term { history, window: Window::new(length, self.profit), profit: self.profit };
        let starts: Vec<usize> = (0..=history.returns() - length).step_by(self.step).collect();
        let volatilities = match self.is_pooled {
            true => dispatch!(self.isa, simd => term.pooled(simd, &starts, moneyness)),
            false => dispatch!(self.isa, simd => term.per_window(simd, &starts, moneyness)),
        };
        let still = || error!(Data, "the prices never move, so they have no volatility");
        let annual =
            |volatility: Option<f64>| volatility.map(|volatility| volatility * history.periods_per_year.sqrt());
        Ok(volatilities?.ok_or_else(still)?.into_iter().map(annual).collect())
    }
}

/// Lets the caller cancel, at a small share of the windows.
fn check_in(window: usize, done: f64) -> Result<()> {
    if window.is_multiple_of(64) { progress::report(done) } else { Ok(()) }
}

struct Term<'a> {
    history: &'a History,
    window: Window,
    profit: Profit,
}

/// Each strike's volatility per period, or `None` as a whole if the prices never move.
type Smile = Option<Vec<Option<f64>>>;

impl Term<'_> {
    #[inline(always)]
    fn pooled<S: Backend>(&mut self, simd: S, starts: &[usize], moneyness: &[f64]) -> Result<Smile> {
        let mut realised = 0.0;
        for (index, &start) in starts.iter().enumerate() {
            check_in(index, 0.0)?;
            self.window.load(simd, self.history, start);
            realised += self.window.realised(simd) / starts.len() as f64;
        }
        if realised < 1e-24 {
            return Ok(None);
        }
        let mut searches: Vec<Search> = moneyness.iter().map(|&ratio| Search::new(ratio, realised)).collect();
        let thinning = starts.len() / TRIAL_WINDOWS;
        for every in (thinning >= 4).then_some(thinning).into_iter().chain([1]) {
            searches.iter_mut().for_each(Search::restart);
            while searches.iter().any(Search::is_running) {
                let mut totals = vec![[0.0; 4]; searches.len()];
                for (index, &start) in starts.iter().step_by(every).enumerate() {
                    check_in(index, 0.0)?;
                    self.window.load(simd, self.history, start);
                    for (search, total) in searches.iter().zip(&mut totals).filter(|(search, _)| search.is_running()) {
                        let sums = self.window.sums(simd, search.log_strike, search.variance);
                        *total = std::array::from_fn(|i| total[i] + sums[i]);
                    }
                }
                let running = searches.iter_mut().zip(totals).filter(|(search, _)| search.is_running());
                running.for_each(|(search, sums)| search.hear(self.profit, sums));
            }
        }
        Ok(Some(searches.iter().map(Search::volatility).collect()))
    }

    #[inline(always)]
    fn per_window<S: Backend>(&mut self, simd: S, starts: &[usize], moneyness: &[f64]) -> Result<Smile> {
        let (mut totals, mut has_moved) = (vec![(0.0, 0.0); moneyness.len()], false);
        for (index, &start) in starts.iter().enumerate() {
            check_in(index, index as f64 / starts.len() as f64)?;
            self.window.load(simd, self.history, start);
            let realised = self.window.realised(simd);
            if realised < 1e-24 {
                continue;
            }
            has_moved = true;
            for (&ratio, total) in moneyness.iter().zip(&mut totals) {
                let mut search = Search::new(ratio, realised);
                while search.is_running() {
                    search.hear(self.profit, self.window.sums(simd, search.log_strike, search.variance));
                }
                *total = search.volatility().map_or(*total, |volatility| (total.0 + volatility, total.1 + 1.0));
            }
        }
        Ok(has_moved.then(|| totals.iter().map(|&(sum, count)| (count > 0.0).then(|| sum / count)).collect()))
    }
}

/// A variance that was tried, with its target's excess over it and the derivative of that.
#[derive(Clone, Copy)]
struct Trial {
    variance: f64,
    gap: f64,
    slope: f64,
}

impl Trial {
    /// The root of the cubic through two trials, if it is so near this one that a third would add nothing.
    fn root_with(self, last: Trial) -> Option<f64> {
        let (back, step) = (last.variance - self.variance, -self.gap / self.slope);
        let (by_gap, by_slope) =
            ((last.gap - self.gap - self.slope * back) / (back * back), (last.slope - self.slope) / back);
        let (quadratic, cubic) = (3.0 * by_gap - by_slope, (by_slope - 2.0 * by_gap) / back);
        // The cubic's error goes as the square of this product.
        let is_final = (step * back).abs() < 3e-5 * self.variance * self.variance && step.abs() < 0.1 * back.abs();
        let correction = step * step * (quadratic + cubic * step) / (self.slope + 2.0 * quadratic * step);
        is_final.then_some(self.variance + step - correction)
    }
}

/// The search for the variance per period that is its own target.
struct Search {
    log_strike: f64,
    realised: f64,
    variance: f64,
    /// Variances known to be too low and too high.
    bracket: (f64, f64),
    last: Option<Trial>,
    steps_left: usize,
    is_solved: bool,
}

impl Search {
    fn new(moneyness: f64, realised: f64) -> Self {
        let (log_strike, bracket) = (libm::log(moneyness), (0.0, f64::INFINITY));
        Self { log_strike, realised, variance: realised, bracket, last: None, steps_left: MAX_STEPS, is_solved: false }
    }

    /// Begins again, from the solution if there is one.
    fn restart(&mut self) {
        let variance = if self.is_solved { self.variance } else { self.realised };
        *self = Self { log_strike: self.log_strike, variance, ..Self::new(1.0, self.realised) };
    }

    fn is_running(&self) -> bool {
        !self.is_solved && self.steps_left > 0
    }

    fn volatility(&self) -> Option<f64> {
        self.is_solved.then(|| self.variance.sqrt())
    }

    fn hear(&mut self, profit: Profit, sums: Sums) {
        let variance = self.variance;
        // Zero is a spurious root, and a search that heads for it or for infinity has failed.
        let is_in_range = (1e-8..1e8).contains(&(variance / self.realised));
        let Some((target, slope)) = profit.target(variance, sums).filter(|_| is_in_range) else {
            self.steps_left = 0;
            return;
        };
        self.bracket = if target > variance { (variance, self.bracket.1) } else { (self.bracket.0, variance) };
        // Newton's method where it agrees in direction with plain iteration, which is what picks among several roots.
        let is_near = slope < 0.9 && (target - variance).abs() < 0.25 * variance * (1.0 - slope);
        let mut next = match (is_near, profit) {
            (true, _) => variance + (target - variance) / (1.0 - slope),
            (false, Profit::Gamma) => target,
            (false, Profit::Hedge) => target.clamp(0.5 * variance, 2.0 * variance),
        };
        // Newton's method leaves an error of about the square of its last step.
        self.is_solved = (next - variance).abs() < if is_near { 1e-5 } else { 1e-12 } * variance;
        let here = Trial { variance, gap: target - variance, slope: slope - 1.0 };
        let last = self.last.replace(here).filter(|_| is_near && profit == Profit::Gamma);
        if let Some(root) = last.and_then(|last| here.root_with(last)) {
            (next, self.is_solved) = (root, true);
        }
        let (low, high) = self.bracket;
        self.variance = if self.is_solved || (low < next && next < high) { next } else { (low * high).sqrt() };
        self.is_solved |= high - low < 1e-12 * low;
        self.steps_left -= 1;
    }
}
