//! Estimators of volatility from closing prices and from daily ranges (section 3.2 and appendix A).
//!
//! With `r` the return from close to close, `o` that from the last close to the open, and `u`, `d` and `c` the logs of
//! the high, low and close over the open, the variance of one period is
//!
//! ```text
//! classical              sample variance of r
//! realised               mean of r^2
//! ewma                   mean of r^2, with weights that fall by `decay` for each return back
//! parkinson              mean of (u - d)^2 / (4 ln 2)
//! garman_klass           mean of (u - d)^2 / 2 - (2 ln 2 - 1) c^2
//! modified_garman_klass  that, plus the mean of o^2
//! rogers_satchell        mean of u (u - c) + d (d - c)
//! yang_zhang             variance of o + k variance of c + (1 - k) rogers_satchell,  k = 0.34 / (1.34 + (n + 1) / (n - 1))
//! ```

use super::bars::Bars;
use esgkit_numerics::Result;
use esgkit_numerics::check::{self, show};
use esgkit_numerics::stats::sample;
use esgkit_table::{Frame, Key, Options, Tracked, quoted, suggest};
use std::f64::consts::LN_2;
use std::ops::Range;

/// The largest share of rows without a range that an estimate may rest on. It lowers the volatility by half as much.
const MAX_UNRECORDED: f64 = 0.01;

const RETURN_PERIODS: Key = Key::new("return_periods", "1");
const OVERLAPPING: Key = Key::flag("overlapping");
const DECAY: Key = Key::new("decay", "0.94");
pub const UNBIASED: Key = Key::choice("unbiased", &["true", "false"]);

pub fn options() -> Vec<&'static Key> {
    vec![&RETURN_PERIODS, &OVERLAPPING, &UNBIASED, &DECAY]
}

/// How prices become returns, and how those are weighed.
pub struct Method {
    return_periods: usize,
    overlaps: bool,
    decay: Tracked<f64>,
    unbiased: Tracked<bool>,
}

impl Method {
    pub fn from_options(options: &Options) -> Result<Self> {
        let return_periods = options.count(&RETURN_PERIODS)?;
        Ok(Self {
            return_periods,
            overlaps: return_periods > 1 && options.flag(&OVERLAPPING)?,
            decay: options.tracked(|options| check::level("option decay", options.number(&DECAY)?))?,
            unbiased: options.tracked(|options| options.flag(&UNBIASED))?,
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Estimator {
    Classical,
    Realised,
    Ewma,
    Parkinson,
    GarmanKlass,
    ModifiedGarmanKlass,
    RogersSatchell,
    YangZhang,
}
use Estimator::*;

const NAMED: [(&str, Estimator); 8] = [
    ("classical", Classical),
    ("realised", Realised),
    ("ewma", Ewma),
    ("parkinson", Parkinson),
    ("garman_klass", GarmanKlass),
    ("modified_garman_klass", ModifiedGarmanKlass),
    ("rogers_satchell", RogersSatchell),
    ("yang_zhang", YangZhang),
];

impl Estimator {
    fn named(name: &str) -> Result<Self> {
        let wanted = name.trim().to_lowercase().replace(['-', ' '], "_").replace("realized", "realised");
        let unknown = || {
            error!(Argument, "unknown estimator {}; {}", quoted(name), suggest(&wanted, NAMED.map(|(name, _)| name)))
        };
        NAMED.iter().find(|(known, _)| *known == wanted).map(|&(_, estimator)| estimator).ok_or_else(unknown)
    }

    pub fn name(self) -> &'static str {
        NAMED[self as usize].0
    }

    /// The columns that it needs besides the close.
    fn needs(self) -> &'static [&'static str] {
        match self {
            Classical | Realised | Ewma => &[],
            Parkinson => &["high", "low"],
            _ => &["open", "high", "low"],
        }
    }

    fn bars(self, data: &Frame) -> Result<Bars> {
        match self {
            Classical | Realised | Ewma => Bars::closes(data),
            Parkinson => Bars::ranges(data),
            _ => Bars::whole(data),
        }
    }
}

/// What to divide the squared deviations of `count` overlapping returns by, so that their variance is unbiased.
pub fn unbiased_divisor(count: usize, length: usize) -> f64 {
    // The variance of their mean, exactly, when the single returns are independent.
    let n = count as f64;
    let k = length as f64;
    let lags = count.min(length) as f64 - 1.0;
    let sum = lags * (lags + 1.0) / 2.0;
    let sum_of_squares = lags * (lags + 1.0) * (2.0 * lags + 1.0) / 6.0;
    n - 1.0 - 2.0 * (lags * n * k - (n + k) * sum + sum_of_squares) / (n * k)
}

/// Each estimator in `names`, with its observations. `all` is those whose columns the data have, and one of them that
/// meets a bad row is noted and comes without observations.
pub fn observe(data: &Frame, names: &str, method: &Method) -> Result<Vec<(Estimator, Option<Observations>)>> {
    let data = &if data.columns().len() == 4 { data.or_named(&["open", "high", "low", "close"]) } else { data.clone() };
    if !names.eq_ignore_ascii_case("all") {
        let mut chosen = Vec::new();
        for name in names.split(',') {
            let estimator = Estimator::named(name)?;
            ensure!(!chosen.contains(&estimator), Argument, "estimators names {} twice", estimator.name());
            chosen.push(estimator);
        }
        return chosen.into_iter().map(|it| Ok((it, Some(Observations::new(it, data, method)?)))).collect();
    }
    let offered = NAMED.iter().filter(|(_, it)| it.needs().iter().all(|name| data.find(&[name]).is_some()));
    let attempt = |&(name, estimator): &(&str, Estimator)| match Observations::new(estimator, data, method) {
        Err(error) if !error.is_fatal() && !estimator.needs().is_empty() => {
            data.notes.add(format!("no {name}: {error}"));
            Ok((estimator, None))
        }
        outcome => Ok((estimator, Some(outcome?))),
    };
    offered.map(attempt).collect()
}

/// The extreme of the `length` values from each position on, by doubling the stretch.
fn extremes(mut values: Vec<f64>, length: usize, pick: fn(f64, f64) -> f64) -> Vec<f64> {
    let mut covered = 1;
    while covered < length {
        let shift = covered.min(length - covered);
        values = values.iter().zip(values.iter().skip(shift)).map(|(&a, &b)| pick(a, b)).collect();
        covered += shift;
    }
    values
}

/// Running totals, from which any window's sum is one subtraction.
struct Totals(Vec<f64>);

impl Totals {
    fn of(values: impl Iterator<Item = f64>, decay: f64) -> Self {
        let totals = values.scan(0.0, |total, value| {
            *total = *total * decay + value;
            Some(*total)
        });
        Self([0.0].into_iter().chain(totals).collect())
    }

    fn sum(&self, window: &Range<usize>) -> f64 {
        self.0[window.end] - self.0[window.start]
    }
}

/// Running totals of some values' deviations from their mean, from which any window's variance follows.
struct Deviations {
    sums: Totals,
    squares: Totals,
}

impl Deviations {
    fn of(values: Vec<f64>) -> Self {
        let mean = sample::mean(&values);
        let deviations = || values.iter().map(|value| value - mean);
        Self { sums: Totals::of(deviations(), 1.0), squares: Totals::of(deviations().map(|d| d * d), 1.0) }
    }

    /// The sum of a window's squared deviations from its own mean.
    fn sum_of_squares(&self, window: &Range<usize>) -> f64 {
        let sum = self.sums.sum(window);
        self.squares.sum(window) - sum * sum / window.len() as f64
    }
}

/// An estimator's terms for each return, ready to be summed over any window.
pub struct Observations {
    estimator: Estimator,
    /// The row of the frame in which the first return ends, and the rows from one to the next.
    first_end: usize,
    stride: usize,
    length: usize,
    periods_per_year: f64,
    decay: f64,
    unbiased: bool,
    /// The totals of the term that is averaged.
    squares: Totals,
    /// The totals of each term whose sample variance is taken.
    deviations: Vec<Deviations>,
    /// The totals of the share of each return's rows whose range was not recorded.
    unrecorded: Totals,
}

impl Observations {
    fn new(estimator: Estimator, data: &Frame, method: &Method) -> Result<Self> {
        let length = method.return_periods;
        let overlaps = method.overlaps;
        let Bars { second_row, periods_per_year, open, high, low, close, flat_rows } = estimator.bars(data)?;
        data.notes.settled()?;
        let rows = close.len().max(high.len());
        let stride = if overlaps { 1 } else { length };
        let first = usize::from(!matches!(estimator, Parkinson | GarmanKlass | RogersSatchell));
        ensure!(
            rows.saturating_sub(first + stride.min(rows)) >= length,
            Data,
            "too few observations: {rows} prices do not give 2 returns of {length} periods"
        );
        let high = extremes(high, length, f64::max);
        let low = extremes(low, length, f64::min);
        let starts = || (first..=rows - length).step_by(stride);
        let whole = |t: usize| close[t + length - 1] - close[t - 1];
        let overnight = |t: usize| open[t] - close[t - 1];
        let day = |t: usize| close[t + length - 1] - open[t];
        let range = |t: usize| (high[t] - low[t]) * (high[t] - low[t]);
        let garman_klass = |t: usize| 0.5 * range(t) - (2.0 * LN_2 - 1.0) * day(t) * day(t);
        let square = |t: usize| match estimator {
            Classical | Realised | Ewma => whole(t) * whole(t),
            Parkinson => range(t) / (4.0 * LN_2),
            GarmanKlass => garman_klass(t),
            ModifiedGarmanKlass => garman_klass(t) + overnight(t) * overnight(t),
            RogersSatchell | YangZhang => {
                [high[t], low[t]].map(|at| (at - open[t]) * (at - open[t] - day(t))).iter().sum()
            }
        };
        let deviations = match estimator {
            Classical => vec![Deviations::of(starts().map(whole).collect())],
            YangZhang => {
                vec![Deviations::of(starts().map(overnight).collect()), Deviations::of(starts().map(day).collect())]
            }
            _ => Vec::new(),
        };
        // These two still see the move of a row that has only a close, as an overnight one.
        let sees_move = |row: usize| matches!(estimator, ModifiedGarmanKlass | YangZhang) && open[row] == close[row];
        let mut is_unrecorded = vec![0.0; rows];
        flat_rows.iter().filter(|&&row| !sees_move(row)).for_each(|&row| is_unrecorded[row] = 1.0);
        let rows_so_far = Totals::of(is_unrecorded.into_iter(), 1.0);
        let unrecorded = Totals::of(starts().map(|t| rows_so_far.sum(&(t..t + length)) / length as f64), 1.0);
        let decay = if estimator == Ewma { *method.decay.get() } else { 1.0 };
        let observations = Self {
            estimator,
            first_end: second_row + first + length - 2,
            stride,
            length,
            periods_per_year,
            decay,
            unbiased: estimator == Classical && overlaps && *method.unbiased.get(),
            squares: Totals::of(starts().map(square), decay),
            deviations,
            unrecorded,
        };
        ensure!(
            observations.unrecorded.sum(&(0..observations.count())) < observations.count() as f64,
            Data,
            "{rows} of {rows} rows have no range, as each high equals its low; use the estimators classical, realised or ewma"
        );
        Ok(observations)
    }

    pub fn count(&self) -> usize {
        self.squares.0.len() - 1
    }

    /// The annual volatility of the whole sample.
    pub fn volatility(&self) -> Option<f64> {
        self.over(0..self.count())
    }

    /// The number of returns in a rolling window.
    pub fn window(&self, years: f64) -> Result<usize> {
        let periods = (check::positive("years", years)? * self.periods_per_year).round() as usize;
        let count = periods.checked_sub(self.length).map_or(0, |spare| spare / self.stride + 1);
        ensure!(count > 1, Argument, "a window of {} years holds fewer than 2 returns", show(years));
        let available = self.count();
        ensure!(
            count <= available,
            Data,
            "a window of {} years needs {count} returns, but there are {available}",
            show(years)
        );
        Ok(count)
    }

    /// The last `count` returns that had ended by this row of the frame, if there were so many.
    pub fn window_ending(&self, row: usize, count: usize) -> Option<Range<usize>> {
        let end = row.checked_sub(self.first_end)? / self.stride + 1;
        Some(end.checked_sub(count).filter(|_| end <= self.count())?..end)
    }

    /// The annual volatility of some returns, unless too many of their ranges were not recorded.
    pub fn over(&self, window: Range<usize>) -> Option<f64> {
        let count = window.len() as f64;
        if self.unrecorded.sum(&window) > MAX_UNRECORDED * count {
            return None;
        }
        let divisor = if self.unbiased { unbiased_divisor(window.len(), self.length) } else { count - 1.0 };
        let variance = |deviations: &Deviations| deviations.sum_of_squares(&window) / divisor;
        let mean = self.squares.sum(&window) / count;
        let variance = match self.estimator {
            Classical => variance(&self.deviations[0]),
            YangZhang => {
                let k = 0.34 / (1.34 + (count + 1.0) / (count - 1.0));
                variance(&self.deviations[0]) + k * variance(&self.deviations[1]) + (1.0 - k) * mean
            }
            Ewma => {
                let totals = &self.squares.0;
                let faded = libm::pow(self.decay, count);
                (totals[window.end] - faded * totals[window.start]) * (1.0 - self.decay) / (1.0 - faded)
            }
            _ => mean,
        };
        Some((variance.max(0.0) * self.periods_per_year / self.length as f64).sqrt())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_unbiased_divisor_is_the_sum_over_all_pairs() {
        for (count, length) in [(10usize, 1usize), (10, 4), (5, 5), (3, 40)] {
            let shared = |i: usize, j: usize| length.saturating_sub(i.abs_diff(j)) as f64 / length as f64;
            let pairs: f64 = (0..count * count).map(|pair| shared(pair / count, pair % count)).sum();
            assert!((super::unbiased_divisor(count, length) - (count as f64 - pairs / count as f64)).abs() < 1e-12);
        }
    }
}
