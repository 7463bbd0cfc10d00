//! Dupire's break-even volatility (section 7): the volatility at which delta-hedging through history made no profit.

use super::condensed::Condensed;
use super::fixed_point::Solver;
use super::hedging::{Profit, Window};
use super::{Grid, History, Inputs, history};
use esgkit_numerics::lanes::{Backend, Isa, dispatch};
use esgkit_numerics::{Result, parallel, progress};
use esgkit_table::{Key, Options, keys};

const STEP: Key = Key::new("step", "21").about("volatility break even");
const PROFIT: Key = Key::choice("profit", &["gamma", "hedge"]);
const AGGREGATE: Key = Key::choice("aggregate", &["pooled", "per_window"]);
pub const METHOD: &[&Key] = &[&STEP, &PROFIT, &AGGREGATE];

/// Strikes that share each window while it is in the cache. Condensed windows serve them all.
const STRIKES_PER_JOB: usize = 12;
/// With many more windows than this, a solution on about this many gives the start for the whole.
const TRIAL_WINDOWS: usize = 256;
/// Fewer windows than this are summed as they are.
const MIN_CONDENSED: usize = 32;

pub fn options() -> Vec<&'static Key> {
    [METHOD, &history::options(), keys::HARDWARE].concat()
}

/// Estimates the surface. Any option without effect is refused before the long work starts.
pub fn surface_from_options(inputs: &Inputs, grid: &Grid, options: &Options) -> Result<Vec<Option<f64>>> {
    let history = History::read(inputs)?;
    let method = Method::from_options(options)?;
    options.finish()?;
    surface(&history, &method, grid)
}

fn surface(history: &History, method: &Method, grid: &Grid) -> Result<Vec<Option<f64>>> {
    let lengths = grid.terms.iter().map(|&term| history.length(term, 1)).collect::<Result<Vec<_>>>()?;
    let strikes = grid.moneyness.len();
    let jobs_per_term =
        if method.is_pooled && method.profit == Profit::Gamma { 1 } else { strikes.div_ceil(STRIKES_PER_JOB) };
    let groups: Vec<&[f64]> = grid.moneyness.chunks(strikes.div_ceil(jobs_per_term)).collect();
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
        let mut term = Term { history, length, window: Window::new(length, self.profit), profit: self.profit };
        let starts: Vec<usize> = (0..=history.returns() - length).step_by(self.step).collect();
        let volatilities = match self.is_pooled {
            true => dispatch!(self.isa, simd => term.pooled(simd, &starts, self.step, moneyness)),
            false => dispatch!(self.isa, simd => term.per_window(simd, &starts, moneyness)),
        };
        let still = || error!(Data, "the prices never move, so they have no volatility");
        let annual =
            |volatility: Option<f64>| volatility.map(|volatility| volatility * history.periods_per_year.sqrt());
        Ok(volatilities?.ok_or_else(still)?.into_iter().map(annual).collect())
    }
}

/// Lets the caller cancel, at a small share of the windows.
fn allow_cancelling(window: usize, done: f64) -> Result<()> {
    if window.is_multiple_of(64) { progress::report(done) } else { Ok(()) }
}

struct Term<'a> {
    history: &'a History,
    length: usize,
    window: Window,
    profit: Profit,
}

/// Each strike's volatility per period, or `None` as a whole if the prices never move.
type Smile = Option<Vec<Option<f64>>>;

impl Term<'_> {
    #[inline(always)]
    fn pooled<S: Backend>(&mut self, simd: S, starts: &[usize], step: usize, moneyness: &[f64]) -> Result<Smile> {
        let mut realised = 0.0;
        for (index, &start) in starts.iter().enumerate() {
            allow_cancelling(index, 0.0)?;
            self.window.load(simd, self.history, start);
            realised += self.window.realised(simd) / starts.len() as f64;
        }
        if realised < 1e-24 {
            return Ok(None);
        }
        let mut solvers: Vec<Solver> = moneyness.iter().map(|&ratio| Solver::new(ratio, realised)).collect();
        let mut volatilities = vec![None; solvers.len()];
        if self.profit == Profit::Gamma && starts.len() >= MIN_CONDENSED {
            let points = Condensed::new(simd, self.history, step, self.length, realised)?;
            for (solver, volatility) in solvers.iter_mut().zip(&mut volatilities) {
                let mut sums = [0.0; 4];
                while solver.is_running() {
                    progress::report(1.0)?;
                    sums = points.sums(simd, solver.log_strike, solver.variance);
                    solver.update(self.profit, sums);
                }
                *volatility = solver.volatility().filter(|_| Condensed::is_faithful(sums, solver.variance / realised));
            }
            let mut known = volatilities.iter();
            solvers.retain(|_| known.next() == Some(&None));
        }
        let thinning = starts.len() / TRIAL_WINDOWS;
        for every in (thinning >= 4).then_some(thinning).into_iter().chain([1]) {
            solvers.iter_mut().for_each(Solver::restart);
            while solvers.iter().any(Solver::is_running) {
                let mut totals = vec![[0.0; 4]; solvers.len()];
                for (index, &start) in starts.iter().step_by(every).enumerate() {
                    allow_cancelling(index, 0.0)?;
                    self.window.load(simd, self.history, start);
                    for (solver, total) in solvers.iter().zip(&mut totals).filter(|(solver, _)| solver.is_running()) {
                        let sums = self.window.sums(simd, solver.log_strike, solver.variance);
                        *total = std::array::from_fn(|i| total[i] + sums[i]);
                    }
                }
                let running = solvers.iter_mut().zip(totals).filter(|(solver, _)| solver.is_running());
                running.for_each(|(solver, sums)| solver.update(self.profit, sums));
            }
        }
        let unknown = volatilities.iter_mut().filter(|volatility| volatility.is_none());
        unknown.zip(&solvers).for_each(|(volatility, solver)| *volatility = solver.volatility());
        Ok(Some(volatilities))
    }

    #[inline(always)]
    fn per_window<S: Backend>(&mut self, simd: S, starts: &[usize], moneyness: &[f64]) -> Result<Smile> {
        let mut sums = vec![0.0; moneyness.len()];
        let mut counts = vec![0.0; moneyness.len()];
        let mut has_moved = false;
        for (index, &start) in starts.iter().enumerate() {
            allow_cancelling(index, index as f64 / starts.len() as f64)?;
            self.window.load(simd, self.history, start);
            let realised = self.window.realised(simd);
            if realised < 1e-24 {
                continue;
            }
            has_moved = true;
            for (strike, &ratio) in moneyness.iter().enumerate() {
                let mut solver = Solver::new(ratio, realised);
                while solver.is_running() {
                    solver.update(self.profit, self.window.sums(simd, solver.log_strike, solver.variance));
                }
                if let Some(volatility) = solver.volatility() {
                    sums[strike] += volatility;
                    counts[strike] += 1.0;
                }
            }
        }
        Ok(has_moved.then(|| sums.iter().zip(counts).map(|(sum, count)| (count > 0.0).then(|| sum / count)).collect()))
    }
}
