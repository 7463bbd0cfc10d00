//! Closed forms that follow the chain forwards: the volatility term structure, crashes and long-run properties.

use super::Regimes;
use super::chain::{MAX_REGIMES, PerRegime};
use crate::equity::returns::mean_variances;
use esgkit_core::model::InitialState;
use esgkit_numerics::{Result, limits, normal};
use esgkit_table::Cell;

impl Regimes {
    /// The variance of the cumulative log return `S` to each horizon, per period.
    pub(super) fn mean_variances(&self, periods: &[f64], initial_state: &InitialState) -> Result<Vec<f64>> {
        let first = self.first_probabilities(initial_state)?;
        // Returns are measured from `centre`, so that the variance is not the difference of two large numbers.
        let centre = self.mean_given(&self.invariant().unwrap_or(first));
        let y = self.previous_return(initial_state, &first) - centre;
        // The expectations of 1, y, y^2, S, S y and S^2, each on the event that the next regime is k.
        let mut moments = [1.0, y, y * y, 0.0, 0.0, 0.0].map(|value| first.map(|p| p * value));
        mean_variances(periods, || {
            for k in 0..self.count {
                let [p, y, yy, s, sy, ss] = moments.map(|moment| moment[k]);
                let a = self.a[k];
                let c = (self.mu[k] - centre) * (1.0 - self.a[k]);
                let next = c * p + a * y;
                let cross = c * s + a * sy;
                let square = (c * c + self.sigma[k] * self.sigma[k]) * p + 2.0 * a * c * y + a * a * yy;
                let updated = [p, next, square, s + next, cross + square, ss + 2.0 * cross + square];
                moments.iter_mut().zip(updated).for_each(|(moment, value)| moment[k] = value);
            }
            moments = moments.map(|moment| self.step(&moment));
            let mean = moments[3].iter().sum::<f64>();
            let mean_square = moments[5].iter().sum::<f64>();
            (mean_square - mean * mean).max(0.0)
        })
    }

    /// The probability that any of `steps` log returns is `threshold` or less, allowing for regimes that persist.
    pub fn crash_probability(&self, threshold: f64, steps: usize, initial_state: &InitialState) -> Result<f64> {
        ensure!(
            !self.is_autoregressive(),
            Unsupported,
            "the probability of a crash has no closed form while a is not 0"
        );
        let in_regime = |k: usize| {
            if self.sigma[k] > 0.0 {
                normal::cdf((threshold - self.mu[k]) / self.sigma[k])
            } else {
                f64::from(self.mu[k] <= threshold)
            }
        };
        let crash: PerRegime = std::array::from_fn(in_regime);
        let mut without_crash = self.first_probabilities(initial_state)?;
        let mut total = 0.0;
        for _ in 0..limits::STEPS.check(steps)? {
            total += (0..MAX_REGIMES).map(|k| without_crash[k] * crash[k]).sum::<f64>();
            without_crash = self.step(&std::array::from_fn(|k| without_crash[k] * (1.0 - crash[k])));
        }
        Ok(total.min(1.0))
    }

    pub(super) fn describe(&self, periods_per_year: f64) -> Vec<(String, Cell)> {
        const HORIZON: f64 = 20_000.0;
        let variances = self.mean_variances(&[HORIZON, 2.0 * HORIZON], &InitialState::default()).ok();
        let volatility =
            variances.map(|variances| ((2.0 * variances[1] - variances[0]).max(0.0) * periods_per_year).sqrt());
        let mut rows = vec![("long_run_volatility".to_owned(), volatility.into())];
        for k in (0..self.count).filter(|_| self.count > 1) {
            let run_length = 1.0 / (1.0 - self.transition[k][k]);
            let properties = [
                ("long_run_probability", self.invariant().ok().map(|shares| shares[k])),
                ("expected_run_periods", Some(run_length).filter(|length| length.is_finite())),
                ("volatility", Some(self.sigma[k] * periods_per_year.sqrt())),
                ("current_probability", self.end_of_data.map(|end| end.probabilities[k])),
            ];
            let shown = properties.into_iter().take(if self.end_of_data.is_some() { 4 } else { 3 });
            rows.extend(shown.map(|(name, value)| (format!("regime{}.{name}", k + 1), value.into())));
        }
        rows
    }
}
