//! A mean and its standard error, gathered a row of scenarios at a time.

use esgkit_numerics::lanes::{Isa, Pack, Row, WIDTH, dispatch};
use esgkit_numerics::stats::tail::{Estimated, effective_groups};

/// A row's place among the scenarios.
#[derive(Clone, Copy)]
pub struct Lot {
    pub position: usize,
    pub lanes: usize,
    /// The scenarios in each group.
    pub group: usize,
    pub isa: Isa,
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
            self.origin = values[0];
        }
        let is_within_group = lot.group.is_multiple_of(WIDTH);
        if lot.lanes < WIDTH || lot.group > 1 && !is_within_group {
            self.total += self.add_in_groups(lot, &values[..lot.lanes]);
            return;
        }
        let (total, squares) = dispatch!(lot.isa, simd => {
            let departures = Pack::load(simd, values) - self.origin;
            (departures.sum(), (departures * departures).sum())
        });
        self.total += total;
        if is_within_group {
            self.open += total;
            if (lot.position + WIDTH).is_multiple_of(lot.group) {
                self.close_group();
            }
        } else {
            (self.sum, self.squares) = (self.sum + total, self.squares + squares);
        }
    }

    fn close_group(&mut self) {
        (self.sum, self.squares, self.open) = (self.sum + self.open, self.squares + self.open * self.open, 0.0);
    }

    /// Adds values that may end groups, and gives their sum.
    fn add_in_groups(&mut self, lot: Lot, values: &[f64]) -> f64 {
        let (mut left, mut total) = (lot.group - lot.position % lot.group, 0.0);
        for value in values {
            (total, self.open, left) = (total + (value - self.origin), self.open + (value - self.origin), left - 1);
            if left == 0 {
                self.close_group();
                left = lot.group;
            }
        }
        total
    }

    /// Of `count` scenarios in groups of this size.
    pub fn estimate(&self, count: usize, group: usize) -> Estimated {
        let groups = (count / group) as f64;
        let variance = (self.squares - self.sum * self.sum / groups).max(0.0) / (groups - 1.0);
        Estimated {
            value: self.origin + self.total / count as f64,
            std_error: (variance / effective_groups(count, group)).sqrt() / group as f64,
        }
    }
}
