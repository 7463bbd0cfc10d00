//! A mean and its standard error, gathered a row of scenarios at a time.

use esgkit_numerics::lanes::Row;
use esgkit_numerics::stats::tail::{Estimated, effective_groups};

/// A row's place among the scenarios.
#[derive(Clone, Copy)]
pub struct Lot {
    pub position: usize,
    pub lanes: usize,
    /// The scenarios in each group.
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
            self.origin = values[0];
        }
        self.total += match lot.group {
            1 => self.add_each(&values[..lot.lanes]),
            _ => self.add_in_groups(lot, &values[..lot.lanes]),
        };
    }

    /// Adds values that are each a group, and gives their sum. Eight sums at once need not wait for each other.
    fn add_each(&mut self, values: &[f64]) -> f64 {
        let (mut sums, mut squares) = ([0.0; 8], [0.0; 8]);
        let (eights, rest) = values.as_chunks::<8>();
        let mut add = |values: &[f64]| {
            for ((sum, square), value) in sums.iter_mut().zip(&mut squares).zip(values) {
                (*sum, *square) =
                    (*sum + (value - self.origin), *square + (value - self.origin) * (value - self.origin));
            }
        };
        eights.iter().for_each(|eight| add(eight));
        add(rest);
        let [total, squares] =
            [sums, squares].map(|[a, b, c, d, e, f, g, h]| ((a + c) + (e + g)) + ((b + d) + (f + h)));
        (self.sum, self.squares) = (self.sum + total, self.squares + squares);
        total
    }

    /// Adds values that may end groups, and gives their sum.
    fn add_in_groups(&mut self, lot: Lot, values: &[f64]) -> f64 {
        let (mut left, mut total) = (lot.group - lot.position % lot.group, 0.0);
        for value in values {
            (total, self.open, left) = (total + (value - self.origin), self.open + (value - self.origin), left - 1);
            if left == 0 {
                (self.sum, self.squares) = (self.sum + self.open, self.squares + self.open * self.open);
                (self.open, left) = (0.0, lot.group);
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
