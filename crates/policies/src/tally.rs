//! A mean and its standard error, gathered a row of scenarios at a time.

use esgkit_numerics::lanes::{Backend, Isa, Pack, Row, WIDTH, dispatch};
use esgkit_numerics::stats::tail::{Estimated, effective_groups};

/// One row of scenarios, by its place among them all.
#[derive(Clone, Copy)]
pub struct ScenarioRow {
    /// The position of its first scenario.
    pub position: usize,
    /// The number of lanes that hold a scenario of their own.
    pub lanes: usize,
    /// The number of scenarios in each of the groups whose spread gives a standard error.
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
    /// The sum of the groups that are whole.
    sum: f64,
    /// The sum of the square of each whole group's sum.
    squares: f64,
}

impl Tally {
    pub fn add(&mut self, scenarios: ScenarioRow, values: &Row) {
        dispatch!(scenarios.isa, simd => self.add_lanes(scenarios, Pack::load(simd, values)));
    }

    /// Adds a row of values, for a caller that is already in a kernel.
    #[inline(always)]
    pub fn add_lanes<S: Backend>(&mut self, scenarios: ScenarioRow, values: Pack<S>) {
        if scenarios.position == 0 {
            self.origin = values.lane(0);
        }
        let departures = values - self.origin;
        let is_within_group = scenarios.group.is_multiple_of(WIDTH);
        if scenarios.lanes < WIDTH || scenarios.group > 1 && !is_within_group {
            let mut row = Row::default();
            departures.store(&mut row);
            return self.add_in_groups(scenarios, &row[..scenarios.lanes]);
        }
        let total = departures.sum();
        self.total += total;
        if is_within_group {
            self.open += total;
            if (scenarios.position + WIDTH).is_multiple_of(scenarios.group) {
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
    fn add_in_groups(&mut self, scenarios: ScenarioRow, departures: &[f64]) {
        let mut left = scenarios.group - scenarios.position % scenarios.group;
        let mut total = 0.0;
        for departure in departures {
            total += departure;
            self.open += departure;
            left -= 1;
            if left == 0 {
                self.close_group();
                left = scenarios.group;
            }
        }
        self.total += total;
    }

    /// The mean and its standard error, once `count` scenarios have been added in groups of this size.
    pub fn estimate(&self, count: usize, group: usize) -> Estimated {
        let groups = (count / group) as f64;
        let variance = (self.squares - self.sum * self.sum / groups).max(0.0) / (groups - 1.0);
        Estimated {
            value: self.origin + self.total / count as f64,
            std_error: (variance / effective_groups(count, group)).sqrt() / group as f64,
        }
    }
}
