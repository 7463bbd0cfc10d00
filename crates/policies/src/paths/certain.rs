//! The certainty-equivalent scenario, on which every index follows today's forward prices.
//!
//! A total-return fund's follow from today's curve. Those of any other index, and a curve that a set does not state, are
//! the means of the deflated values across the scenarios.

use super::{Bonds, Paths, Source};
use esgkit_core::model::series::SeriesKey;
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Row, WIDTH};
use std::sync::Arc;

/// Sums over scenarios of deflated values.
struct Sums {
    /// Each boundary from today has the sums of 1, of each fund's index and of the expense index.
    levels: Vec<Vec<f64>>,
    /// Each step at which an annuity may start has the sum of each bond's price.
    bonds: Vec<Vec<f64>>,
}

impl Sums {
    fn add(&mut self, paths: &Paths, lane: usize) {
        let mut levels = vec![1.0; paths.width];
        let mut starts = paths.bonds.iter().zip(&mut self.bonds).peekable();
        let steps = self.levels.len() - 1;
        for (boundary, sums) in self.levels.iter_mut().enumerate() {
            let discount = levels[0];
            let index = paths.expense_index(boundary).map_or(0.0, |index| index[lane]);
            let values = [1.0].into_iter().chain(levels[1..].iter().copied()).chain([index]);
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += discount * value);
            if let Some((bonds, sums)) = starts.next_if(|(bonds, _)| bonds.steps == boundary) {
                sums.iter_mut().zip(&bonds.prices).for_each(|(sum, price)| *sum += discount * price[lane]);
            }
            if boundary < steps {
                levels
                    .iter_mut()
                    .zip(&paths.steps[boundary * paths.width..])
                    .for_each(|(level, factor)| *level *= factor[lane]);
            }
        }
    }
}

impl Source {
    /// The certainty-equivalent scenario, in every lane.
    pub fn certain(&self) -> Result<Paths> {
        let mut paths = self.rows(0, 1)?.remove(0);
        let steps = self.plan.steps();
        let pays_away: Vec<bool> =
            self.plan.series().iter().map(|name| matches!(SeriesKey::of(name), SeriesKey::Price(_))).collect();
        let mut sums = Sums {
            levels: vec![vec![0.0; self.funds + 2]; steps + 1],
            bonds: self.annuities.iter().map(|&(_, years)| vec![0.0; years]).collect(),
        };
        if self.curve.is_none() || pays_away.contains(&true) || self.sampling.expense_index.is_some() {
            self.each_row(self.sampling.count, |paths, lanes| (0..lanes).for_each(|lane| sums.add(paths, lane)))?;
        }
        let discount = |boundary: usize| match &self.curve {
            Some(curve) => curve.discount(boundary as f64 / self.per_year),
            None => sums.levels[boundary][0],
        };
        for (step, rows) in paths.steps.chunks_mut(self.funds + 1).enumerate() {
            let factor = discount(step + 1) / discount(step);
            rows[0].fill(factor);
            for (fund, row) in rows[1..].iter_mut().enumerate() {
                let retained =
                    if pays_away[fund] { sums.levels[step + 1][fund + 1] / sums.levels[step][fund + 1] } else { 1.0 };
                row.fill(retained / factor);
            }
        }
        for (index, sums) in paths.expense_index.iter_mut().zip(&sums.levels) {
            index.fill(sums[self.funds + 1] / sums[0]);
        }
        for (Bonds { steps, prices, forward_prices }, deflated) in paths.bonds.iter_mut().zip(&sums.bonds) {
            for (year, price) in prices.iter_mut().enumerate() {
                price.fill(forward_prices.get(year).copied().unwrap_or(deflated[year] / sums.levels[*steps][0]));
            }
        }
        Ok(Paths { bridge: Row([0.0; WIDTH]), covariances: Arc::default(), mixes: Vec::new(), ..paths }
            .with_discounts())
    }
}
