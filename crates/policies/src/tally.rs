//! A mean and its standard error, gathered a row of scenarios at a time.

use esgkit_numerics::lanes::Row;
use esgkit_numerics::stats::tail::{Estimated, effective_groups};

/// A row's place among the scenarios.
#[derive(Clone, Copy)]
pub struct Lot {
    /// Within the set, or within a spare group.
    pub position: usize,
    pub lanes: usize,
    /// Whether it only helps to measure the sampling error.
    pub is_spare: bool,
    /// The scenarios in each independent group.
    pub group: usize,
}

/// Sums are taken in order of scenario, so they do not depend on how the work was shared.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// The first value, from which the others are measured.
    origin: f64,
    total: f64,
    /// The sum of the group that is being filled.
    open: f64,
    /// Of the sums of the groups that are whole.
    sum: f64,
    squares: f64,
}

impl Tally {
    pub fn add(&mut self, lot: Lot, values: &Row) {
        if lot.position == 0 {
            (self.origin, self.open) = (if lot.is_spare { self.origin } else { values[0] }, 0.0);
        }
        let (mut left, mut total) = (lot.group - lot.position % lot.group, 0.0);
        for value in &values[..lot.lanes] {
            (total, self.open, left) = (total + (value - self.origin), self.open + (value - self.origin), left - 1);
            if left == 0 {
                (self.sum, self.squares) = (self.sum + self.open, self.squares + self.open * self.open);
                (self.open, left) = (0.0, lot.group);
            }
        }
        self.total += if lot.is_spare { 0.0 } else { total };
    }

    /// Of `count` scenarios in groups of this size, with so many spare groups.
    pub fn estimate(&self, count: usize, group: usize, spares: usize) -> Estimated {
        let groups = (count / group + spares) as f64;
        let variance = (self.squares - self.sum * self.sum / groups).max(0.0) / (groups - 1.0);
        Estimated {
            value: self.origin + self.total / count as f64,
            std_error: (variance / effective_groups(count, group)).sqrt() / group as f64,
        }
    }
}
