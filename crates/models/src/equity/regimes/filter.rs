//! Hamilton's filter and Kim's smoother, written plainly. The filter is also the check on the fast likelihood.

use super::Regimes;
use super::chain::{MAX_REGIMES, NO_INVARIANT, PerRegime};
use esgkit_core::model::Filtered;
use esgkit_numerics::normal::{self, LN_SQRT_TAU};
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, limits};
use libm::{exp, log};

/// What is known in one period, before and after its return is seen.
struct Period {
    predicted: PerRegime,
    means: PerRegime,
    filtered: PerRegime,
}

impl Regimes {
    /// Filters the returns, and gives their log-likelihood too. It starts from the invariant distribution, with the
    /// sample mean as the return before the first.
    fn periods(&self, returns: &[f64]) -> Result<(Vec<Period>, f64)> {
        ensure!(
            self.sigma[..self.count].iter().all(|&sigma| sigma > 0.0),
            Model,
            "filtering needs every sigma above 0"
        );
        let first = self.invariant().map_err(|_| error!(Model, "{NO_INVARIANT}"))?;
        let mut predicted = first;
        let mut previous = sample::mean(returns);
        let mut periods = limits::reserved(returns.len())?;
        let mut loglik = 0.0;
        let heights = self.sigma.map(|sigma| -log(sigma) - LN_SQRT_TAU);
        for &observed in returns {
            let means: PerRegime = std::array::from_fn(|k| self.mu[k] + self.a[k] * (previous - self.mu[k]));
            // Each density is relative to the greatest that counts, as a crash can be too far out for any regime's own.
            let mut logs = [f64::NEG_INFINITY; MAX_REGIMES];
            for k in (0..self.count).filter(|&k| predicted[k] > 0.0) {
                let z = (observed - means[k]) / self.sigma[k];
                logs[k] = heights[k] - 0.5 * z * z;
            }
            let largest = logs.into_iter().fold(f64::NEG_INFINITY, f64::max);
            let mut scaled = predicted;
            (0..self.count).for_each(|k| scaled[k] *= exp(logs[k] - largest));
            let total: f64 = scaled.iter().sum();
            let filtered = scaled.map(|value| value / total);
            loglik += largest + log(total);
            periods.push(Period { predicted, means, filtered });
            predicted = self.step(&filtered);
            previous = observed;
        }
        ensure!(loglik.is_finite(), NoSolution, "the returns are impossible under this model; check their units");
        Ok((periods, loglik))
    }

    pub(super) fn last_probabilities(&self, returns: &[f64]) -> Result<PerRegime> {
        let (periods, _) = self.periods(returns)?;
        Ok(periods.last().map_or(PerRegime::default(), |period| period.filtered))
    }

    pub(super) fn filtered(&self, returns: &[f64]) -> Result<Filtered> {
        let (periods, loglik) = self.periods(returns)?;
        let forecast = |(Period { predicted, means, .. }, &observed): (&Period, &f64)| {
            let expect = |value: &dyn Fn(usize) -> f64| (0..self.count).map(|k| predicted[k] * value(k)).sum::<f64>();
            let centre = expect(&|k| means[k]);
            let variance = expect(&|k| self.sigma[k] * self.sigma[k] + (means[k] - centre) * (means[k] - centre));
            let tail = |side: f64| expect(&|k| normal::cdf(side * (observed - means[k]) / self.sigma[k]));
            (variance, normal_residual(observed, centre, tail))
        };
        let (variances, residuals) = periods.iter().zip(returns).map(forecast).unzip();
        let filtered: Vec<PerRegime> = periods.iter().map(|period| period.filtered).collect();
        let smoothed = smooth(self, &filtered);
        let of_regime = |k: usize| [&filtered, &smoothed].map(|series| series.iter().map(|p| p[k]).collect());
        Ok(Filtered { loglik, variances, residuals, regimes: (0..self.count).map(of_regime).collect() })
    }
}

/// The normal quantile of a return's place in its forecast, taken from the nearer tail so that it keeps its digits.
///
/// `tail(1)` is the forecast's probability of a lower return, and `tail(-1)` that of a higher one.
pub(super) fn normal_residual(observed: f64, centre: f64, tail: impl Fn(f64) -> f64) -> f64 {
    let side = if observed < centre { 1.0 } else { -1.0 };
    side * normal::quantile(tail(side).clamp(1e-300, 1.0 - 1e-16))
}

fn smooth(model: &Regimes, filtered: &[PerRegime]) -> Vec<PerRegime> {
    let mut smoothed = filtered.to_vec();
    for t in (1..filtered.len()).rev() {
        let predicted = model.step(&filtered[t - 1]);
        let later = smoothed[t];
        let reachable = || (0..MAX_REGIMES).filter(|&to| predicted[to] > 0.0);
        smoothed[t - 1] = std::array::from_fn(|from| {
            reachable().map(|to| filtered[t - 1][from] * model.transition[from][to] / predicted[to] * later[to]).sum()
        });
    }
    smoothed
}
