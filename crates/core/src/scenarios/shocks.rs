//! Where a plan's shocks come from, and which scenarios are independent of which.

use super::Simulation;
use crate::model::stored::Grouping;
use crate::model::tile::Strip;
use esgkit_numerics::lanes::{Isa, Lookahead, Row};
use esgkit_numerics::random::{Shock, Sobol, Source};
use esgkit_numerics::{Result, limits};
use std::ops::Range;

/// The fewest independent scrambles that a standard error is taken from.
const MIN_SCRAMBLES: usize = 32;

pub struct Shocks {
    pub channels: Vec<Shock>,
    seed: u64,
    antithetic: bool,
    sobol: Option<Sobol>,
}

impl Shocks {
    pub fn new(channels: Vec<Shock>, seed: u64, periods_per_year: f64, simulation: &Simulation) -> Result<Self> {
        let antithetic = !channels.is_empty() && *simulation.antithetic.get();
        let mut shocks = Self { channels, seed, antithetic, sobol: None };
        if let Some(layout) = simulation.sobol.get() {
            ensure!(!antithetic, Argument, "sampling=sobol already balances the shocks; leave out antithetic");
            let normals = shocks.normals().count();
            ensure!(
                normals > 0,
                Argument,
                "sampling=sobol needs normal shocks, and this model draws none; leave it out"
            );
            let span = ((layout.bridge_years * periods_per_year).round() as usize).max(1);
            limits::BRIDGE.check_product(&[span, normals])?;
            shocks.sobol = Some(Sobol::new(seed, layout.points, span));
        }
        Ok(shocks)
    }

    fn normals(&self) -> impl Iterator<Item = usize> {
        (0..self.channels.len()).filter(|&channel| self.channels[channel] == Shock::Normal)
    }

    /// How scenarios 0 to `count - 1` fall into independent groups.
    pub fn grouping(&self, count: usize) -> Grouping {
        let Some(Sobol { points, .. }) = self.sobol else {
            return Grouping { size: 1 + usize::from(self.antithetic), spares: Vec::new() };
        };
        let size = points.min(count);
        let spare = |index: usize| ((count.div_ceil(points) + index) * points) as u64;
        Grouping {
            size,
            spares: (0..MIN_SCRAMBLES.saturating_sub(count / size))
                .map(|index| spare(index)..spare(index) + size as u64)
                .collect(),
        }
    }

    /// The memory that a thread needs for the bridges of a row of scenarios.
    pub fn scratch(&self) -> Vec<Row> {
        vec![Row::default(); self.sobol.as_ref().map_or(0, |sobol| sobol.rows() * (self.normals().count() + 1))]
    }

    /// Begins the row of scenarios from `first`.
    pub fn source(&self, isa: Isa, first: u64, scratch: &mut [Row]) -> Source {
        let source = Source::new(self.seed, first, self.antithetic);
        if let Some(sobol) = &self.sobol {
            let (normals, bridges) = scratch.split_at_mut(sobol.rows());
            for (channel, steps) in self.normals().zip(bridges.chunks_mut(sobol.rows())) {
                sobol.fill(isa, &source, first, channel, normals, steps);
            }
        }
        source
    }

    /// Fills a strip for each channel with the shocks of up to a tile's steps.
    pub fn fill(
        &self,
        isa: Isa,
        source: &Source,
        scratch: &[Row],
        steps: Range<usize>,
        strips: &mut [Strip],
        ahead: &mut Lookahead,
    ) {
        let (rows, span) = self.sobol.as_ref().map_or((0, 0), |sobol| (sobol.rows(), sobol.span));
        let bridged = span.saturating_sub(steps.start).min(steps.len());
        let mut bridge = rows + steps.start;
        for ((channel, shock), strip) in (0..).zip(self.channels.iter().copied()).zip(strips) {
            let bridged = if shock == Shock::Normal { bridged } else { 0 };
            if bridged < steps.len() {
                source.fill(isa, (channel, shock), steps.start, &mut strip[..steps.len().next_multiple_of(4)], ahead);
            }
            if bridged > 0 {
                strip[..bridged].copy_from_slice(&scratch[bridge..][..bridged]);
                bridge += rows;
            }
        }
    }
}
