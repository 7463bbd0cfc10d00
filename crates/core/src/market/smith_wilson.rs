//! Smith and Wilson's curve, as EIOPA uses it: through every quote, and towards an ultimate forward rate `w`.
//!
//! ```text
//! P(t) = exp(-w t) (1 + sum of H(t, u) weight(u)),     H(t, u) = alpha min(t, u) - exp(-alpha max(t, u)) sinh(alpha min(t, u))
//! ```

use super::schedule;
use esgkit_numerics::check::show;
use esgkit_numerics::stats::correlation::product;
use esgkit_numerics::{Result, limits, progress};
use libm::{exp, expm1};
use nalgebra::{DMatrix, DVector};

/// The least `alpha` and the most, in millionths.
const ALPHAS: [u32; 2] = [50_000, 10_000_000];
/// How near to `w` the forward intensity must have come.
const CONVERGED: f64 = 1e-4;

/// What each quote pays and costs.
pub struct Instruments {
    dates: Vec<f64>,
    /// By date and quote.
    flows: DMatrix<f64>,
    prices: DVector<f64>,
}

impl Instruments {
    /// From terms and continuously compounded rates.
    pub fn zeros(quotes: &[(f64, f64)]) -> Result<Self> {
        Self::new(quotes.iter().map(|&(term, rate)| (vec![(term, 1.0)], exp(-rate * term))).collect())
    }

    pub fn pars(quotes: &[(f64, f64)], coupons_per_year: f64) -> Result<Self> {
        let bond = |&(term, rate): &(f64, f64)| {
            let coupons = schedule(term, coupons_per_year, 0.0).into_iter().map(|(date, period)| (date, rate * period));
            (coupons.chain([(term, 1.0)]).collect(), 1.0)
        };
        Self::new(quotes.iter().map(bond).collect())
    }

    fn new(bonds: Vec<(Vec<(f64, f64)>, f64)>) -> Result<Self> {
        const SAME: f64 = 1e-9;
        let mut dates: Vec<f64> = bonds.iter().flat_map(|(flows, _)| flows).map(|flow| flow.0).collect();
        dates.sort_by(f64::total_cmp);
        dates.dedup_by(|later, earlier| *later - *earlier < SAME);
        let mut flows = DMatrix::zeros(limits::INSTRUMENTS.check(dates.len())?, bonds.len());
        for (quote, (paid, _)) in bonds.iter().enumerate() {
            paid.iter().for_each(|&(date, amount)| {
                flows[(dates.partition_point(|&known| known <= date) - 1, quote)] += amount
            });
        }
        Ok(Self { dates, flows, prices: DVector::from_iterator(bonds.len(), bonds.iter().map(|bond| bond.1)) })
    }

    /// `ultimate` is continuously compounded.
    pub fn fit(&self, ultimate: f64, alpha: f64) -> Result<SmithWilson> {
        let discounted = self.flows.map_with_location(|date, _, amount| amount * exp(-ultimate * self.dates[date]));
        let kernel =
            DMatrix::from_fn(self.dates.len(), self.dates.len(), |i, j| wilson(alpha, self.dates[i], self.dates[j]).0);
        let unexplained = &self.prices - discounted.row_sum_tr();
        let factor = discounted.tr_mul(&product(&kernel, &discounted)).cholesky();
        let factor = factor
            .ok_or_else(|| error!(NoSolution, "the quotes' terms are too close together to fit; leave some out"))?;
        let weights = discounted.transpose().tr_mul(&factor.solve(&unexplained));
        Ok(SmithWilson { ultimate, alpha, weights: self.dates.iter().copied().zip(weights.iter().copied()).collect() })
    }

    /// The fit with the least `alpha`, to six decimals, whose forward intensity has converged by `term`.
    pub fn converging(&self, ultimate: f64, term: f64) -> Result<SmithWilson> {
        let fit = |millionths: u32| self.fit(ultimate, f64::from(millionths) / 1e6);
        let converges = |millionths: u32| {
            progress::report(0.0)?;
            let (discount, forward) = fit(millionths)?.at(term);
            Ok::<_, esgkit_numerics::Error>(discount > 0.0 && (forward - ultimate).abs() <= CONVERGED)
        };
        // The gap need not shrink steadily, so the search creeps up before it bisects.
        let (mut low, mut high) = (ALPHAS[0] - 1, ALPHAS[0]);
        while !converges(high)? {
            ensure!(
                high < ALPHAS[1],
                NoSolution,
                "no alpha brings the forward rate to the ufr by {} years with positive discount factors; check the last quotes, or raise convergence_term",
                show(term)
            );
            (low, high) = (high, high + high / 10);
        }
        while high - low > 1 {
            let middle = low.midpoint(high);
            (low, high) = if converges(middle)? { (low, middle) } else { (middle, high) };
        }
        fit(high)
    }
}

/// `H(t, u)`, and its derivative by `t`.
fn wilson(alpha: f64, t: f64, u: f64) -> (f64, f64) {
    let (near, far) = (alpha * t.min(u), alpha * t.max(u));
    let damped_sinh = -0.5 * exp(near - far) * expm1(-2.0 * near);
    (near - damped_sinh, alpha * if t < u { 1.0 - exp(near - far) + damped_sinh } else { damped_sinh })
}

pub struct SmithWilson {
    ultimate: f64,
    pub alpha: f64,
    /// Each date with its weight, which EIOPA calls Qb.
    weights: Vec<(f64, f64)>,
}

impl SmithWilson {
    /// The discount factor, which may be negative, and the forward intensity.
    pub fn at(&self, term: f64) -> (f64, f64) {
        let (mut level, mut slope) = (1.0, 0.0);
        for &(date, weight) in &self.weights {
            let (value, by_term) = wilson(self.alpha, term, date);
            (level, slope) = (level + weight * value, slope + weight * by_term);
        }
        (exp(-self.ultimate * term) * level, self.ultimate - slope / level)
    }
}
