//! Dupire's break-even volatility (section 7): the volatility at which delta-hedging through history made no profit.

use super::condensed::Condensed;
use super::fixed_point::Search;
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
/// With many more windows than this, a search on about this many gives the start for the whole.
const TRIAL_WINDOWS: usize = 256;
/// Fewer windows than this are summed as they are.
const LEAST_CONDENSED: usize = 32;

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
fn check_in(window: usize, done: f64) -> Result<()> {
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
            check_in(index, 0.0)?;
            self.window.load(simd, self.history, start);
            realised += self.window.realised(simd) / starts.len() as f64;
        }
        if realised < 1e-24 {
            return Ok(None);
        }
        let mut searches: Vec<Search> = moneyness.iter().map(|&ratio| Search::new(ratio, realised)).collect();
        let mut volatilities = vec![None; searches.len()];
        if self.profit == Profit::Gamma && starts.len() >= LEAST_CONDENSED {
            let points = Condensed::new(simd, self.history, step, self.length, realised)?;
            for (search, volatility) in searches.iter_mut().zip(&mut volatilities) {
                let mut sums = [0.0; 4];
                while search.is_running() {
                    progress::report(1.0)?;
                    sums = points.sums(simd, search.log_strike, search.variance);
                    search.hear(self.profit, sums);
                }
                *volatility = search.volatility().filter(|_| Condensed::is_faithful(sums, search.variance / realised));
            }
            let mut known = volatilities.iter();
            searches.retain(|_| known.next() == Some(&None));
        }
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
        let unknown = volatilities.iter_mut().filter(|volatility| volatility.is_none());
        unknown.zip(&searches).for_each(|(volatility, search)| *volatility = search.volatility());
        Ok(Some(volatilities))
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
