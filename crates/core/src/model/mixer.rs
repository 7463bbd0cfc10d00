//! Turns a tile's independent normals into correlated shocks, by the lower Cholesky factor of each step's covariance.
//!
//! A channel is made of itself and earlier ones alone, so later channels can be added without changing it.

use super::Name;
use super::drivers::{Driven, changes_at, covariance};
use super::process::{Process, Setup, Tails};
use super::tile::Tile;
use esgkit_numerics::lanes::{Backend, dispatch};
use esgkit_numerics::random::Shock;
use esgkit_numerics::stats::correlation::lower_factor;
use esgkit_numerics::{Result, limits};
use nalgebra::DMatrix;

/// A channel, and the weight in it of each channel that has one.
type Blend = (usize, Vec<(usize, f64)>);

pub struct Mixer {
    /// The first step of each run of steps that are alike, and its blends with the last channel first.
    runs: Vec<(usize, Vec<Blend>)>,
}

impl Mixer {
    pub fn new(driven: &[Driven], correlations: &DMatrix<f64>, setup: &Setup) -> Result<Self> {
        let (length, mut runs) = (setup.time(1), Vec::new());
        for step in 0..setup.steps {
            let from = setup.time(step);
            if changes_at(driven.iter().flat_map(|it| &it.kernels), from, length) {
                limits::COEFFICIENTS.check_product(&[runs.len() + 1, driven.len(), driven.len()])?;
                runs.push((step, blends(driven, &step_covariance(driven, correlations, from, length))));
            }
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
            let next = self.runs.partition_point(|run| run.0 <= tile.first_step + step);
            let end = self.runs.get(next).map_or(tile.steps, |run| tile.steps.min(run.0 - tile.first_step));
            for (channel, weights) in &self.runs[next - 1].1 {
                for step in step..end {
                    let mut sum = tile.shock(simd, weights[0].0, step) * weights[0].1;
                    for &(source, weight) in &weights[1..] {
                        sum = tile.shock(simd, source, step).mul_add(weight, sum);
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

/// The covariance of the channels over one step, as their processes take them.
pub fn step_covariance(driven: &[Driven], correlations: &DMatrix<f64>, from: f64, length: f64) -> DMatrix<f64> {
    let of = |i: usize, j: usize| covariance(&driven[i].kernels, &driven[j].kernels, correlations, from, length);
    let unit =
        |i: usize| Some(of(i, i).sqrt()).filter(|&deviation| driven[i].is_standard && deviation > 0.0).unwrap_or(1.0);
    let units: Vec<f64> = (0..driven.len()).map(unit).collect();
    DMatrix::from_fn(driven.len(), driven.len(), |i, j| match i == j && driven[i].is_standard {
        true => 1.0,
        false => of(i.max(j), i.min(j)) / (units[i] * units[j]),
    })
}

fn blends(driven: &[Driven], covariance: &DMatrix<f64>) -> Vec<Blend> {
    let factor = lower_factor(covariance);
    let blend = |i: usize| {
        let weights = (0..=i).filter(|&j| j == i || factor[(i, j)] != 0.0).map(|j| (driven[j].channel, factor[(i, j)]));
        (driven[i].channel, weights.collect::<Vec<_>>())
    };
    (0..driven.len()).rev().map(blend).filter(|(channel, weights)| *weights != [(*channel, 1.0)]).collect()
}
