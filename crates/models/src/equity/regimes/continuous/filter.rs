//! The filter for the regime at the end of each period. A return's density depends on the regimes at both ends.

use super::occupation::{Continuous, Outcome};
use crate::equity::regimes::chain::NO_INVARIANT;
use crate::equity::regimes::filter::normal_residual;
use esgkit_core::model::Filtered;
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, Isa, Pack, WIDTH, dispatch};
use esgkit_numerics::normal::{self, LN_SQRT_TAU};
use libm::log;

/// The density of a return together with the regime at its end, `[from][to]`.
type Joint = [[f64; 2]; 2];

/// What the filter knows of one period.
pub struct Period {
    pub log_density: f64,
    before: [f64; 2],
    pub after: [f64; 2],
    /// The joint densities, divided by the return's own.
    joint: Joint,
}

#[inline(always)]
fn joint_densities<S: Backend>(simd: S, outcomes: &[Outcome], returns: &[f64]) -> Vec<Joint> {
    let mut joints = Vec::with_capacity(returns.len());
    let mut row = [0.0; WIDTH];
    for run in returns.chunks(WIDTH) {
        row[..run.len()].copy_from_slice(run);
        // The small start keeps the filter alive through a return that no regime can reach.
        let observed = Pack::load(simd, &row);
        let mut sums = [Pack::splat(simd, 1e-300); 4];
        for outcome in outcomes {
            let precision = 1.0 / outcome.deviation;
            let z = (observed - outcome.mean) * precision;
            let density = (z * z).mul_add(-0.5, -LN_SQRT_TAU).exp() * precision;
            for (sum, &probability) in sums.iter_mut().zip(outcome.probabilities.as_flattened()) {
                *sum = density.mul_add(probability, *sum);
            }
        }
        for lane in 0..run.len() {
            joints.push([[sums[0].lane(lane), sums[1].lane(lane)], [sums[2].lane(lane), sums[3].lane(lane)]]);
        }
    }
    joints
}

impl Continuous {
    /// Filters the returns, from the invariant distribution.
    pub(super) fn periods(&self, returns: &[f64], isa: Isa) -> Result<Vec<Period>> {
        ensure!(self.sigma.iter().all(|&sigma| sigma > 0.0), Model, "filtering needs every sigma above 0");
        let mut now = self.invariant().map_err(|_| error!(Model, "{NO_INVARIANT}"))?;
        let outcomes = self.outcomes(self.step)?;
        let period = |joint: Joint| {
            let before = now;
            let reached = [0, 1].map(|to| now[0] * joint[0][to] + now[1] * joint[1][to]);
            let density = reached[0] + reached[1];
            now = reached.map(|part| part / density);
            Period { log_density: log(density), before, after: now, joint: joint.map(|row| row.map(|p| p / density)) }
        };
        Ok(dispatch!(isa, simd => joint_densities(simd, &outcomes, returns)).into_iter().map(period).collect())
    }

    pub(super) fn filtered(&self, returns: &[f64]) -> Result<Filtered> {
        let periods = self.periods(returns, Isa::named("auto")?)?;
        let outcomes = self.outcomes(self.step)?;
        let forecast = |(period, &observed): (&Period, &f64)| {
            let expect = |value: &dyn Fn(&Outcome) -> f64| {
                outcomes.iter().map(|it| it.probability_from(period.before) * value(it)).sum::<f64>()
            };
            let centre = expect(&|it| it.mean);
            let variance = expect(&|it| it.deviation * it.deviation + (it.mean - centre) * (it.mean - centre));
            let tail = |side: f64| expect(&|it| normal::cdf(side * (observed - it.mean) / it.deviation));
            (variance, normal_residual(observed, centre, tail))
        };
        let (variances, residuals) = periods.iter().zip(returns).map(forecast).unzip();
        let mut smoothed = vec![[0.0; 2]; periods.len()];
        let mut later = [1.0; 2];
        for (period, smoothed) in periods.iter().zip(&mut smoothed).rev() {
            *smoothed = [0, 1].map(|k| period.after[k] * later[k]);
            later = period.joint.map(|row| row[0] * later[0] + row[1] * later[1]);
        }
        let of_regime =
            |k: usize| [periods.iter().map(|it| it.after[k]).collect(), smoothed.iter().map(|it| it[k]).collect()];
        let loglik = periods.iter().map(|period| period.log_density).sum();
        Ok(Filtered { loglik, variances, residuals, regimes: (0..2).map(of_regime).collect() })
    }
}
