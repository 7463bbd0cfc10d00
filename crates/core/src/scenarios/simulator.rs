//! A prepared simulation, for a caller that asks for one scenario at a time.
//!
//! The lanes make a whole row of scenarios for the price of one, so the row is kept for the calls that follow.

use super::Plan;
use esgkit_numerics::{Result, limits};
use std::ops::Range;
use std::sync::Mutex;

pub struct Simulator {
    plan: Plan,
    row: Mutex<KeptRow>,
}

#[derive(Default)]
struct KeptRow {
    places: Range<u64>,
    values: Vec<f64>,
}

impl Simulator {
    pub fn new(plan: Plan) -> Self {
        Self { plan, row: Mutex::default() }
    }

    pub fn path_len(&self) -> usize {
        self.plan.path_len()
    }

    /// Fills `out` with the scenario that has this number. A thread that finds the row in use goes without it.
    pub fn path(&self, scenario: u64, out: &mut [f64]) -> Result<()> {
        let place = self.plan.extent.place_of("scenario", scenario)?;
        if place >= self.plan.extent.end() {
            // No row starts here. The plan makes the last scenario of a stream, and refuses one beyond a published set.
            return self.plan.fill(place, out);
        }
        let Ok(mut row) = self.row.try_lock() else { return self.plan.fill(place, out) };
        if !row.places.contains(&place) {
            match self.refill(&mut row, place) {
                // The fault may lie in a later scenario of the row.
                Err(error) if !error.is_fatal() => return self.plan.fill(place, out),
                refilled => refilled?,
            }
        }
        out.copy_from_slice(&row.values[(place - row.places.start) as usize * out.len()..][..out.len()]);
        Ok(())
    }

    fn refill(&self, row: &mut KeptRow, first: u64) -> Result<()> {
        row.places = 0..0;
        let count = (self.plan.batch_of(0) as u64).min(self.plan.extent.end() - first);
        let length = count as usize * self.plan.path_len();
        if row.values.len() < length {
            row.values = limits::filled(0.0, length)?;
        }
        self.plan.fill(first, &mut row.values[..length])?;
        row.places = first..first + count;
        Ok(())
    }
}
