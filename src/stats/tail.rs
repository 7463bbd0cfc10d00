//! Means, quantiles and conditional tail expectations of simulated values, with their standard errors.

use super::sample;
use crate::data::{Frame, Key};
use crate::error::Result;
use crate::numerics::{check, limits, progress};

pub const PAIRED: Key =
    Key::flag("antithetic", "Says that the values come in antithetic pairs, which the standard errors then respect.");

/// For each level: the quantile and the CTE of a column of losses, and then their standard errors.
pub fn of_losses(data: &Frame, levels: &[f64], are_paired: bool) -> Result<Vec<[f64; 4]>> {
    let losses = data.single(data.chosen(&["loss", "losses"])?)?.values;
    let draws = Draws::new(&losses, are_paired)?;
    let sorted = draws.sorted()?;
    let figures = |&level: &f64| {
        progress::report(1.0)?;
        let (quantile, cte) = (sorted.quantile(level)?, sorted.cte(level)?);
        Ok([
            quantile.value,
            check::result("the CTE", cte.value)?,
            quantile.std_error,
            check::result("its error", cte.std_error)?,
        ])
    };
    levels.iter().map(figures).collect()
}

/// A figure with its Monte Carlo standard error.
#[derive(Clone, Copy)]
pub struct Estimated {
    pub value: f64,
    pub std_error: f64,
}

/// Values that are independent, or that come in antithetic pairs which are.
pub struct Draws<'a> {
    values: &'a [f64],
    group: usize,
}

impl<'a> Draws<'a> {
    pub fn new(values: &'a [f64], are_paired: bool) -> Result<Self> {
        let (count, group) = (values.len(), 1 + usize::from(are_paired));
        ensure!(count >= 2 * group, Data, "a standard error needs at least {} values, not {count}", 2 * group);
        ensure!(
            count % group == 0,
            Data,
            "antithetic scenarios come in pairs, so their number must be even, not {count}"
        );
        Ok(Self { values, group })
    }

    /// The mean of a function of the values.
    pub fn mean_of(&self, function: impl Fn(f64) -> f64) -> Estimated {
        let of_group = |group: &[f64]| group.iter().map(|&value| function(value)).sum::<f64>() / self.group as f64;
        // Measured from the first, so that equal values have exactly their own mean and no error.
        let first = of_group(&self.values[..self.group]);
        let offsets = || self.values.chunks(self.group).map(|group| of_group(group) - first);
        let count = (self.values.len() / self.group) as f64;
        let mean = offsets().sum::<f64>() / count;
        let squares: f64 = offsets().map(|offset| (offset - mean) * (offset - mean)).sum();
        Estimated { value: first + mean, std_error: (squares / (count * (count - 1.0))).sqrt() }
    }

    pub fn sorted(&self) -> Result<Sorted<'_>> {
        let mut values = limits::reserved(self.values.len())?;
        values.extend(self.values);
        values.sort_unstable_by(f64::total_cmp);
        Ok(Sorted { draws: self, values })
    }
}

pub struct Sorted<'a> {
    draws: &'a Draws<'a>,
    values: Vec<f64>,
}

impl Sorted<'_> {
    /// The least value that at least this share of the values do not exceed.
    ///
    /// Its error is that of the share below it, carried through the order statistics two standard errors either side.
    pub fn quantile(&self, level: f64) -> Result<Estimated> {
        let count = self.values.len() as f64;
        let rank = (check::level("level", level)? * count * (1.0 - 1e-14)).ceil();
        let value = self.values[(rank as usize).clamp(1, self.values.len()) - 1];
        let binomial = (level * (1.0 - level) / count).sqrt();
        let measured = self.draws.mean_of(|other| f64::from(other <= value)).std_error;
        let share_error = if self.draws.group > 1 && measured > 0.0 { measured } else { binomial };
        let at = |errors: f64| sample::quantile_of_sorted(&self.values, (level + errors * share_error).clamp(0.0, 1.0));
        Ok(Estimated { value, std_error: (at(2.0) - at(-2.0)) / 4.0 })
    }

    /// The mean of the worst `1 - level` of the values, sharing any mass at the quantile (Hardy's equation 13).
    pub fn cte(&self, level: f64) -> Result<Estimated> {
        let count = self.values.len() as f64;
        let quantile = self.quantile(level)?.value;
        ensure!(
            (1.0 - level) * count > 1.0 - 1e-9,
            Data,
            "{count} values have no tail beyond level {level}; give more values or a lower level"
        );
        let excess = self.draws.mean_of(|value| (value - quantile).max(0.0));
        Ok(Estimated { value: quantile + excess.value / (1.0 - level), std_error: excess.std_error / (1.0 - level) })
    }
}
