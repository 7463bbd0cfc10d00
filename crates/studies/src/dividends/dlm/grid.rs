//! The log-likelihood of the constant and regression models at every point of a grid of discounts.
//!
//! `filter.rs` is its readable twin. Here each lane holds one pair of state discounts. The state's recursion does not
//! involve kappa, so it runs once for all of them. With `C = [a b; b c]` and `D` its determinant, the update is
//!
//! ```text
//! a' = (a + D x^2) / Q      b' = (b - D x) / Q      c' = (c + D) / Q      D' = D / Q
//! ```
//!
//! which takes no difference of like terms. The constant model is the case `x = b = c = D = 0`.

use super::filter::{CEILING, FLOOR};
use super::run::{Data, Start};
use esgkit_numerics::lanes::{Backend, Isa, Lanes, dispatch};
use esgkit_numerics::stats::student::log_inverse_beta;
use esgkit_numerics::{Result, limits, parallel};

const PARTS: usize = 2;
const WIDTH: usize = 8 * PARTS;
const MAX_KAPPAS: usize = 6;
/// A job has this many pairs, so that starting it costs little beside its work.
const JOB: usize = 16 * WIDTH;

/// One step of the filter, with all that is the same in every lane.
struct Step {
    /// The yield and return that the state learns from.
    learned: Option<(f64, f64)>,
    /// The yield and return, `lag - 1` further on, that the prior is scored on.
    scored: Option<(f64, f64)>,
    /// Half the prior's degrees of freedom, for each kappa.
    half_dof: [f64; MAX_KAPPAS],
}

struct Problem<'a> {
    steps: Vec<Step>,
    lag: usize,
    kappas: &'a [f64],
    /// The part of each kappa's log-likelihood that the state discounts do not touch.
    constants: [f64; MAX_KAPPAS],
    mean: [f64; 2],
    /// The first covariance, as `a`, `b`, `c` and `D`.
    covariance: [f64; 4],
    sum_of_squares: f64,
}

/// The log-likelihood for each pair of state discounts and, within it, each kappa.
pub fn logliks(
    data: &Data,
    start: &Start,
    lag: usize,
    pairs: &[[f64; 2]],
    kappas: &[f64],
    threads: usize,
    isa: Isa,
) -> Result<Vec<f64>> {
    limits::YIELD_WORK.check_product(&[data.values.len(), pairs.len()])?;
    let problem = Problem::new(data, start, lag, kappas)?;
    let mut logliks = vec![0.0; pairs.len() * kappas.len()];
    let jobs = pairs.chunks(JOB).zip(logliks.chunks_mut(JOB * kappas.len()));
    let work = |(): &mut (), (pairs, out): (&[[f64; 2]], &mut [f64])| {
        for (pairs, out) in pairs.chunks(WIDTH).zip(out.chunks_mut(WIDTH * kappas.len())) {
            dispatch!(isa, simd => problem.evaluate(simd, pairs, out));
        }
        Ok(())
    };
    parallel::for_each(threads, jobs, || (), work)?;
    Ok(logliks)
}

impl<'a> Problem<'a> {
    fn new(data: &Data, Start { state, used }: &Start, lag: usize, kappas: &'a [f64]) -> Result<Self> {
        let point = |time| data.observed(time).map(|(design, y)| (design.get(1).copied().unwrap_or(0.0), y));
        let mut dof = [state.dof; MAX_KAPPAS];
        let mut constants = [0.0; MAX_KAPPAS];
        let mut steps = limits::reserved(data.values.len() - used)?;
        for time in *used..data.values.len() {
            let mut step = Step { learned: point(time), scored: point(time + lag - 1), half_dof: [0.0; MAX_KAPPAS] };
            for (k, kappa) in kappas.iter().enumerate() {
                let prior = kappa * dof[k];
                step.half_dof[k] = 0.5 * prior;
                constants[k] += if step.scored.is_some() { log_inverse_beta(prior) } else { 0.0 };
                dof[k] = prior + f64::from(step.learned.is_some());
            }
            steps.push(step);
        }
        let root = |i, j| if j < data.size { state.root.at(i, j) } else { 0.0 };
        let p = root(0, 0);
        let q = root(0, 1);
        let r = root(1, 1);
        Ok(Self {
            steps,
            lag,
            kappas,
            constants,
            mean: [state.mean[0], state.mean.get(1).copied().unwrap_or(0.0)],
            covariance: [p * p, p * q, q * q + r * r, p * p * r * r],
            sum_of_squares: state.variance * state.dof,
        })
    }

    #[inline(always)]
    fn evaluate<S: Backend>(&self, simd: S, pairs: &[[f64; 2]], out: &mut [f64]) {
        let mut inflations = [[0.0; WIDTH]; 2];
        for (lane, pair) in pairs.iter().enumerate() {
            inflations[0][lane] = (1.0 - pair[0]) / pair[0];
            inflations[1][lane] = (1.0 - pair[1]) / pair[1];
        }
        let of_alpha = Lanes::<S, PARTS>::load(simd, &inflations[0]);
        let of_beta = Lanes::<S, PARTS>::load(simd, &inflations[1]);
        let zero = Lanes::<S, PARTS>::splat(simd, 0.0);
        let mut alpha = zero + self.mean[0];
        let mut beta = zero + self.mean[1];
        let [a, b, c, determinant] = self.covariance;
        let mut a = zero + a;
        let mut b = zero + b;
        let mut c = zero + c;
        let mut determinant = zero + determinant;
        let mut d = [zero + self.sum_of_squares; MAX_KAPPAS];
        let mut log_d = [d[0].ln(); MAX_KAPPAS];
        let mut sums = [zero; MAX_KAPPAS];
        let mut log_q = zero;
        let mut log_kappas = [0.0; MAX_KAPPAS];
        for (log, &kappa) in log_kappas.iter_mut().zip(self.kappas) {
            *log = libm::log(kappa);
        }
        for step in &self.steps {
            let w_alpha = a * of_alpha;
            let w_beta = c * of_beta;
            determinant += w_alpha * (c + w_beta) + a * w_beta;
            a += w_alpha;
            c += w_beta;
            let cap = (CEILING / (a + c)).at_most(1.0);
            a = a * cap;
            b = b * cap;
            c = c * cap;
            determinant = determinant * cap * cap;

            let mut learned_square = zero;
            let mut scored_square = zero;
            if let Some((x, y)) = step.scored.filter(
                #[inline(always)]
                |_| self.lag > 1,
            ) {
                let q = 1.0 + (a + b * x) + (b + c * x) * x + (w_alpha + w_beta * (x * x)) * (self.lag - 1) as f64;
                let error = y - alpha - beta * x;
                scored_square = error * error / q;
                log_q += q.ln();
            }
            if let Some((x, y)) = step.learned {
                let gain_alpha = a + b * x;
                let gain_beta = b + c * x;
                let q = 1.0 + gain_alpha + gain_beta * x;
                let inverse = 1.0 / q;
                let error = y - alpha - beta * x;
                let weighted = error * inverse;
                alpha += gain_alpha * weighted;
                beta += gain_beta * weighted;
                a = (a + determinant * (x * x)) * inverse;
                b = (b - determinant * x) * inverse;
                c = (c + determinant) * inverse;
                determinant = determinant * inverse;
                learned_square = error * weighted;
                if self.lag == 1 {
                    log_q += q.ln();
                }
            }
            // The density is (kappa d)^(dof / 2) / (kappa d + e^2 / Q)^((dof + 1) / 2) / sqrt(Q), times a constant.
            for (k, &kappa) in self.kappas.iter().enumerate() {
                let prior = d[k] * kappa;
                let log_prior = log_d[k] + log_kappas[k];
                d[k] = (prior + learned_square).at_least(FLOOR);
                log_d[k] = d[k].ln();
                if step.scored.is_some() {
                    let log_after = if self.lag == 1 { log_d[k] } else { (prior + scored_square).at_least(FLOOR).ln() };
                    sums[k] += (log_prior - log_after) * step.half_dof[k] - log_after * 0.5;
                }
            }
        }
        for k in 0..self.kappas.len() {
            let loglik = sums[k] - log_q * 0.5 + self.constants[k];
            for lane in 0..pairs.len() {
                out[lane * self.kappas.len() + k] = loglik.lane(lane);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Run, System};
    use super::*;
    use esgkit_numerics::random::Stream;

    #[test]
    fn the_lanes_agree_with_the_general_filter_through_gaps_overlap_and_the_smallest_discounts() {
        let mut stream = Stream::new(5, 0);
        let mut values: Vec<f64> = (0..150).map(|_| 0.05 * stream.normal()).collect();
        let mut yields: Vec<f64> = (0..150).map(|t| 0.03 + 0.01 * libm::sin(0.2 * f64::from(t))).collect();
        values[1] = f64::NAN;
        values[40] = f64::NAN;
        values[41] = f64::NAN;
        yields[90] = f64::NAN;
        let discounts = [1.0, 0.97, 0.5, 0.01];
        let pairs: Vec<[f64; 2]> =
            discounts.iter().flat_map(|&first| discounts.map(|second| [first, second])).collect();
        let kappas = [1.0, 0.95];
        for (size, lag) in [(1, 1), (2, 1), (1, 4), (2, 4)] {
            let design = yields.iter().flat_map(|&x| [1.0, x].into_iter().take(size)).collect();
            let data = Data { values: &values, design, size, variances: &[] };
            let start = Start::reference(&System::random_walks(&[1.0; 2][..size], 1.0), &data, None).unwrap();
            let on = |(_, isa)| logliks(&data, &start, lag, &pairs, &kappas, 1, isa).unwrap();
            let results: Vec<Vec<f64>> = Isa::available().map(on).collect();
            assert!(results.iter().all(|result| *result == results[0]));
            for (index, found) in results[0].iter().enumerate() {
                let system = System::random_walks(&pairs[index / 2][..size], kappas[index % 2]);
                let expected = Run::new(&system, &data, start.clone(), lag).unwrap().score(&values, 0).unwrap().loglik;
                assert!((found - expected).abs() < 1e-8, "{size}, {lag}, point {index}: {found} against {expected}");
            }
        }
    }
}
