//! Means, quantiles and conditional tail expectations of simulated values, with their standard errors.

use super::sample;
use crate::{Result, check, limits, progress};
use std::borrow::Cow;

/// Gives, for each level, the quantile and the CTE of some losses, and then their standard errors.
pub fn of_losses(draws: &Draws, levels: &[f64]) -> Result<Vec<[f64; 4]>> {
    let sorted = draws.sorted()?;
    let measures = |&level: &f64| {
        progress::report(1.0)?;
        let quantile = sorted.quantile(level)?;
        let cte = sorted.cte(level)?;
        Ok([
            quantile.value,
            check::result("the CTE", cte.value)?,
            quantile.std_error,
            check::result("its error", cte.std_error)?,
        ])
    };
    levels.iter().map(measures).collect()
}

/// An estimate with its Monte Carlo standard error.
#[derive(Clone, Copy)]
pub struct Estimated {
    pub value: f64,
    pub std_error: f64,
}

impl Estimated {
    /// A value that has no sampling error.
    pub fn exact(value: f64) -> Self {
        Self { value, std_error: 0.0 }
    }
}

/// Refuses values that cannot give a standard error.
pub fn check_groups(count: usize, group: usize, spares: usize) -> Result<()> {
    ensure!(count + spares >= 2 * group, Data, "a standard error needs at least {} values, not {count}", 2 * group);
    let is_even = group != 2 || spares > 0 || count.is_multiple_of(2);
    ensure!(is_even, Data, "antithetic scenarios come in pairs, so their number must be even, not {count}");
    Ok(())
}

/// How many whole groups would give a mean as precise as `count` values do. A last, short group is taken to add as
/// much variance to their sum as a whole one.
pub fn effective_groups(count: usize, group: usize) -> f64 {
    let groups = count as f64 / group as f64;
    groups * (groups / groups.ceil())
}

/// Values in consecutive groups that are independent of each other: single values, antithetic pairs or scrambles.
pub struct Draws<'a> {
    values: Cow<'a, [f64]>,
    group: usize,
    /// The spares are further whole groups, which count towards standard errors alone.
    spares: Vec<f64>,
}

impl<'a> Draws<'a> {
    pub fn new(values: &'a [f64], are_paired: bool) -> Result<Self> {
        Self::grouped(values.into(), 1 + usize::from(are_paired), Vec::new())
    }

    pub fn grouped(values: Cow<'a, [f64]>, group: usize, spares: Vec<f64>) -> Result<Self> {
        check_groups(values.len(), group, spares.len())?;
        Ok(Self { values, group, spares })
    }

    /// The degrees of freedom of the standard errors.
    pub fn dof(&self) -> f64 {
        (self.values.len() / self.group + self.spares.len() / self.group - 1) as f64
    }

    /// The mean of a function of the values.
    pub fn mean_of(&self, function: impl Fn(f64) -> f64) -> Estimated {
        let of_group = |group: &[f64]| group.iter().map(|&value| function(value)).sum::<f64>() / group.len() as f64;
        // Measured from the first, so that equal values have exactly their own mean and no error.
        let first = of_group(&self.values[..self.group]);
        let share = |group: &[f64]| (of_group(group) - first) * (group.len() as f64 / self.group as f64);
        let value = first
            + self.values.chunks(self.group).map(share).sum::<f64>() / (self.values.len() as f64 / self.group as f64);
        // The sum of squares about their mean of the means of each group's first values.
        let squares = |length: usize| -> f64 {
            let offsets = || self.whole_groups().map(|group| of_group(&group[..length]) - first);
            let mean = offsets().sum::<f64>() / (self.dof() + 1.0);
            offsets().map(|offset| (offset - mean) * (offset - mean)).sum()
        };
        let whole = (self.values.len() / self.group) as f64;
        let variance = match self.values.len() % self.group {
            0 => squares(self.group) / (whole * self.dof()),
            // A last, short group is less even than a whole one, and as even as the same part of the others.
            rest => {
                let part = rest as f64 / self.group as f64;
                let total = whole * squares(self.group) + part * part * squares(rest);
                total / ((whole + part) * (whole + part) * self.dof())
            }
        };
        Estimated { value, std_error: variance.sqrt() }
    }

    /// The groups that a standard error is taken from.
    pub fn whole_groups(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks_exact(self.group).chain(self.spares.chunks(self.group))
    }

    pub fn sorted(&self) -> Result<Sorted<'_>> {
        let mut values = limits::reserved(self.values.len())?;
        values.extend(self.values.iter());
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
