//! Expected variance: persistence, the long-run level and the term structure (equations 9 to 11 of the volatility paper).

use super::recursion::{FirstPeriod, Form, Garch, MEAN_ABSOLUTE};
use crate::equity::returns::mean_variances;
use esgkit_core::model::InitialState;
use esgkit_numerics::{Result, normal, student};
use esgkit_table::Cell;
use libm::{exp, log, pow};

impl Garch {
    /// The share of a change in the level that is expected to remain a period later.
    pub(super) fn persistence(&self) -> f64 {
        self.beta
            + match self.form {
                Form::Square => (self.alpha + 0.5 * self.gamma) / (1.0 - self.a * self.a),
                Form::Power if self.alpha > 0.0 => {
                    self.alpha * self.asymmetry_factor() * student::absolute_moment(self.delta, self.nu)
                }
                _ => 0.0,
            }
    }

    /// The mean of `(1 - gamma)^delta` and `(1 + gamma)^delta`.
    fn asymmetry_factor(&self) -> f64 {
        0.5 * (pow(1.0 - self.gamma, self.delta) + pow(1.0 + self.gamma, self.delta))
    }

    pub(super) fn long_run_level(&self) -> Option<f64> {
        let persistence = self.persistence();
        (persistence.abs() < 1.0).then(|| self.omega / (1.0 - persistence))
    }

    pub(super) fn long_run_volatility(&self) -> Option<f64> {
        let level = self.long_run_level()?;
        Some((self.variance_at(level) * self.long_run_multiplier() * self.periods_per_year).sqrt())
    }

    /// Whether the expected variance has a closed form. Under `egarch` with t innovations it is not even finite.
    pub(super) fn has_closed_form(&self) -> bool {
        if self.form == Form::Log { self.nu.is_none() } else { self.delta == 2.0 }
    }

    /// Whether the variance grows with the exponential of a Student t shock, which has no moments.
    pub(super) fn has_exponential_of_t(&self) -> bool {
        self.form == Form::Log && self.nu.is_some() && self.alpha + self.gamma.abs() > 0.0
    }

    /// `ln E[exp(weight * news)]` for `egarch` with normal innovations.
    fn log_news_moment(&self, weight: f64) -> f64 {
        let side = |slope: f64| exp(0.5 * slope * slope) * normal::cdf(slope);
        let up = weight * (self.alpha + self.gamma);
        let down = weight * (self.alpha - self.gamma);
        log(side(up) + side(down)) - weight * self.alpha * MEAN_ABSOLUTE
    }

    /// The limit of the term structure over the variance at the long-run level, or 1 without a closed form.
    pub(super) fn long_run_multiplier(&self) -> f64 {
        let mut log_multiplier = -2.0 * log(1.0 - self.a);
        if self.form == Form::Log && self.has_closed_form() {
            // Once the weights are small, the rest of the product is a geometric series in their first two powers.
            let mut weight: f64 = 1.0;
            for _ in 0..20_000 {
                if weight.abs() < 1e-4 {
                    break;
                }
                log_multiplier += self.log_news_moment(weight);
                weight *= self.beta;
            }
            let news_variance =
                self.alpha * self.alpha * (1.0 - MEAN_ABSOLUTE * MEAN_ABSOLUTE) + self.gamma * self.gamma;
            log_multiplier += 0.5 * news_variance * weight * weight / (1.0 - self.beta * self.beta);
        }
        exp(log_multiplier)
    }

    /// The variance of the cumulative log return to each horizon, per period.
    pub(super) fn mean_variances(&self, periods: &[f64], initial_state: &InitialState) -> Result<Vec<f64>> {
        self.check_horizon(periods.iter().copied().fold(0.0, f64::max))?;
        ensure!(
            !self.has_exponential_of_t(),
            NoSolution,
            "egarch with t innovations has an infinite expected variance, so it has no volatility by term; fit it with dist=normal, or fit gjr with dist=t"
        );
        let FirstPeriod { mut level, mut mean_square, .. } = self.first_period(initial_state)?;
        let news = if self.form == Form::Square {
            self.alpha + 0.5 * self.gamma
        } else {
            self.alpha * self.asymmetry_factor()
        };
        // The variance of the latest return, its covariance with the cumulative return, and the variance of that.
        let mut latest = 0.0;
        let mut covariance = 0.0;
        let mut total = 0.0;
        let mut weight = 1.0;
        let mut convexity = 0.0;
        mean_variances(periods, || {
            let variance = if self.form == Form::Log { exp(level + convexity) } else { level };
            latest = self.a * self.a * latest + variance;
            total += 2.0 * self.a * covariance + latest;
            covariance = self.a * covariance + latest;
            mean_square = self.a * self.a * mean_square + variance;
            level = self.omega + self.beta * level;
            if self.form == Form::Log {
                convexity += self.log_news_moment(weight);
                weight *= self.beta;
            } else {
                level += news * mean_square;
            }
            total
        })
    }

    pub(super) fn describe(&self) -> Vec<(String, Cell)> {
        let persistence = self.persistence();
        let level = self.long_run_level();
        let volatility = self.long_run_volatility();
        let half_life = level.map(|_| log(0.5) / log(persistence.abs()));
        let verdict = if level.is_some() { "yes" } else { "no: the variance does not return to a long-run level" };
        let mut rows: Vec<(&str, Cell)> = vec![
            ("persistence", Some(persistence).filter(|value| value.is_finite()).into()),
            ("stationary", verdict.into()),
            ("half_life_periods", half_life.into()),
            (
                if self.has_closed_form() { "long_run_volatility" } else { "volatility_at_long_run_level" },
                volatility.filter(|value| value.is_finite()).into(),
            ),
        ];
        rows.extend(
            self.end_of_data.map(|end| ("current_volatility", (end.variance * self.periods_per_year).sqrt().into())),
        );
        rows.into_iter().map(|(name, value)| (name.into(), value)).collect()
    }
}
