//! A mean and its standard error, gathered a row of scenarios at a time.

use esgkit_numerics::lanes::{Backend, Isa, Pack, Row, WIDTH, dispatch};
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
        dispatch!(lot.isa, simd => self.add_lanes(lot, Pack::load(simd, values)));
    }

    #[inline(always)]
    pub fn add_lanes<S: Backend>(&mut self, lot: Lot, values: Pack<S>) {
        if lot.position == 0 {
            self.origin = values.lane(0);
        }
        let departures = values - self.origin;
        let is_within_group = lot.group.is_multiple_of(WIDTH);
        if lot.lanes < WIDTH || lot.group > 1 && !is_within_group {
            let mut row = Row::default();
            departures.store(&mut row);
            return self.add_in_groups(lot, &row[..lot.lanes]);
        }
        let total = departures.sum();
        self.total += total;
        if is_within_group {
            self.open += total;
            if (lot.position + WIDTH).is_multiple_of(lot.group) {
                self.close_group();
            }
        } else {
            self.sum += total;
            self.squares += (departures * departures).sum();
        }
    }

    fn close_group(&mut self) {
        let whole = std::mem::take(&mut self.open);
        self.sum += whole;
        self.squares += whole * whole;
    }

    /// Adds departures from the origin, among which groups may end.
    fn add_in_groups(&mut self, lot: Lot, departures: &[f64]) {
        let mut left = lot.group - lot.position % lot.group;
        let mut total = 0.0;
        for departure in departures {
            total += departure;
            self.open += departure;
            left -= 1;
            if left == 0 {
                self.close_group();
                left = lot.group;
            }
        }
        self.total += total;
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
