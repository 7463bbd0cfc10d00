//! Turns a tile's independent normals into correlated shocks, by the lower Cholesky factor of each step's covariance.
//!
//! A channel is made of itself and earlier ones alone, so later channels can be added without changing it.

use super::Name;
use super::drivers::{Driven, Kernel, changes_at, covariance};
use super::process::{Process, Setup, Tails};
use super::tile::Tile;
use esgkit_numerics::lanes::{Backend, dispatch};
use esgkit_numerics::random::Shock;
use esgkit_numerics::stats::correlation::lower_factor;
use esgkit_numerics::{Result, limits};
use nalgebra::DMatrix;
use std::cmp::Ordering;

/// What becomes of one channel.
struct Blend {
    channel: usize,
    /// The weight in it of each channel that has one.
    weights: Vec<(usize, f64)>,
    mean: f64,
}

/// Consecutive steps that have the same covariance.
struct Run {
    first_step: usize,
    /// The last channel comes first, so that each blend reads channels that are still independent.
    blends: Vec<Blend>,
}

pub struct Mixer {
    runs: Vec<Run>,
}

impl Mixer {
    pub fn new(driven: &[Driven], correlations: &DMatrix<f64>, setup: &Setup) -> Result<Self> {
        Self::across_currencies(driven, &vec![None; driven.len()], correlations, setup)
    }

    /// A channel that has an exchange rate loses its covariance with that rate's shock. Under the base currency's
    /// measure it then has the distribution that it has, alone, under its own currency's.
    pub fn across_currencies(
        driven: &[Driven],
        exchange_rates: &[Option<Kernel>],
        correlations: &DMatrix<f64>,
        setup: &Setup,
    ) -> Result<Self> {
        let length = setup.time(1);
        let mut runs = Vec::new();
        for step in 0..setup.steps {
            let from = setup.time(step);
            if !changes_at(driven.iter().flat_map(|it| &it.kernels), from, length) {
                continue;
            }
            limits::COEFFICIENTS.check_product(&[runs.len() + 1, driven.len(), driven.len()])?;
            let of = |first: &[Kernel], second: &[Kernel]| covariance(first, second, correlations, from, length);
            let unit = |it: &Driven| {
                Some(of(&it.kernels, &it.kernels).sqrt()).filter(|&size| it.is_standard && size > 0.0).unwrap_or(1.0)
            };
            let units: Vec<f64> = driven.iter().map(unit).collect();
            // The factor reads only the lower triangle.
            let factor = lower_factor(&DMatrix::from_fn(driven.len(), driven.len(), |i, j| match i.cmp(&j) {
                Ordering::Less => 0.0,
                Ordering::Equal if driven[i].is_standard => 1.0,
                _ => of(&driven[i].kernels, &driven[j].kernels) / (units[i] * units[j]),
            }));
            let blend = |i: usize| Blend {
                channel: driven[i].channel,
                weights: (0..=i)
                    .filter(|&j| j == i || factor[(i, j)] != 0.0)
                    .map(|j| (driven[j].channel, factor[(i, j)]))
                    .collect(),
                mean: -of(&driven[i].kernels, exchange_rates[i].as_slice()) / units[i],
            };
            let is_needed = |blend: &Blend| blend.weights != [(blend.channel, 1.0)] || blend.mean != 0.0;
            runs.push(Run { first_step: step, blends: (0..driven.len()).rev().map(blend).filter(is_needed).collect() });
        }
        Ok(Self { runs })
    }

    /// The process, with its shocks mixed before each of its tiles.
    pub fn before(self, process: Box<dyn Process>) -> Box<dyn Process> {
        Box::new(Mixed { mixer: self, process })
    }

    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let mut step = 0;
        while step < tile.steps {
            let next = self.runs.partition_point(|run| run.first_step <= tile.first_step + step);
            let end = self.runs.get(next).map_or(tile.steps, |run| tile.steps.min(run.first_step - tile.first_step));
            for step in step..end {
                for Blend { channel, weights, mean } in &self.runs[next - 1].blends {
                    let (source, weight) = weights[0];
                    let mut sum = tile.shock(simd, source, step) * weight;
                    for &(source, weight) in &weights[1..] {
                        sum = tile.shock(simd, source, step).mul_add(weight, sum);
                    }
                    if *mean != 0.0 {
                        sum += *mean;
                    }
                    sum.store(&mut tile.shocks[*channel][step]);
                }
            }
            step = end;
        }
    }
}

struct Mixed {
    mixer: Mixer,
    process: Box<dyn Process>,
}

impl Process for Mixed {
    fn series(&self) -> Vec<Name> {
        self.process.series()
    }

    fn is_default(&self, series: usize) -> bool {
        self.process.is_default(series)
    }

    fn funds(&self) -> Vec<usize> {
        self.process.funds()
    }

    fn starting_value(&self, series: usize) -> Option<f64> {
        self.process.starting_value(series)
    }

    fn tails(&self, series: usize) -> Tails {
        self.process.tails(series)
    }

    fn require(&self, wanted: &mut [bool]) {
        self.process.require(wanted);
    }

    fn shocks(&self) -> Vec<Shock> {
        self.process.shocks()
    }

    fn start(&self) -> Vec<f64> {
        self.process.start()
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.mixer.steps(simd, tile));
        self.process.advance(tile);
    }
}
