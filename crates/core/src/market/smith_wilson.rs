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

/// The search for `alpha` runs between these bounds, in millionths.
const MIN_ALPHA: u32 = 50_000;
const MAX_ALPHA: u32 = 10_000_000;
/// How near to `w` the forward intensity must have come.
const CONVERGED: f64 = 1e-4;

/// What each quote pays and costs.
pub struct Instruments {
    dates: Vec<f64>,
    /// The cash flows have a row for each date, and a column for each quote.
    flows: DMatrix<f64>,
    prices: DVector<f64>,
}

struct Bond {
    /// The date and the amount of each payment.
    payments: Vec<(f64, f64)>,
    price: f64,
}

impl Instruments {
    /// Makes zero-coupon bonds from terms and continuously compounded rates.
    pub fn zeros(quotes: &[(f64, f64)]) -> Result<Self> {
        Self::new(
            quotes.iter().map(|&(term, rate)| Bond { payments: vec![(term, 1.0)], price: exp(-rate * term) }).collect(),
        )
    }

    /// Makes bonds that cost 1 from terms and par rates.
    pub fn pars(quotes: &[(f64, f64)], coupons_per_year: f64) -> Result<Self> {
        let bond = |&(term, rate): &(f64, f64)| {
            let coupons = schedule(term, coupons_per_year, 0.0).into_iter().map(|(date, period)| (date, rate * period));
            Bond { payments: coupons.chain([(term, 1.0)]).collect(), price: 1.0 }
        };
        Self::new(quotes.iter().map(bond).collect())
    }

    fn new(bonds: Vec<Bond>) -> Result<Self> {
        const SAME: f64 = 1e-9;
        let mut dates: Vec<f64> = bonds.iter().flat_map(|bond| &bond.payments).map(|&(date, _)| date).collect();
        dates.sort_by(f64::total_cmp);
        dates.dedup_by(|later, earlier| *later - *earlier < SAME);
        let mut flows = DMatrix::zeros(limits::INSTRUMENTS.check(dates.len())?, bonds.len());
        for (quote, bond) in bonds.iter().enumerate() {
            for &(date, amount) in &bond.payments {
                flows[(dates.partition_point(|&known| known <= date) - 1, quote)] += amount;
            }
        }
        Ok(Self { dates, flows, prices: DVector::from_iterator(bonds.len(), bonds.iter().map(|bond| bond.price)) })
    }

    /// Fits the curve with this `alpha`. The `ultimate` forward rate is continuously compounded.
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
        let mut low = MIN_ALPHA - 1;
        let mut high = MIN_ALPHA;
        while !converges(high)? {
            ensure!(
                high < MAX_ALPHA,
                NoSolution,
                "no alpha brings the forward rate to the ufr by {} years with positive discount factors; check the last quotes, or raise convergence_term",
                show(term)
            );
            low = high;
            high = high + high / 10;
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
    let near = alpha * t.min(u);
    let far = alpha * t.max(u);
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
        let mut level = 1.0;
        let mut slope = 0.0;
        for &(date, weight) in &self.weights {
            let (value, by_term) = wilson(self.alpha, term, date);
            level += weight * value;
            slope += weight * by_term;
        }
        (exp(-self.ultimate * term) * level, self.ultimate - slope / level)
    }
}
