//! Least squares for one line, and three estimates of its covariance.
//!
//! Each coefficient is a weighted sum of the returns. With `w(t)` the pair of weights and `e(t)` the residual:
//!
//! ```text
//! ordinary        sigma^2 * sum of w(t) w(t)'
//! Hansen-Hodrick  sum over |j| < overlap of mean(e(t) e(t + j)) * sum of w(t) w(t + j)'
//! Newey-West      sum over |j| <= lags of (1 - |j| / (lags + 1)) * sum of e(t) e(t + j) w(t) w(t + j)'
//! ```

use esgkit_numerics::normal::LN_SQRT_TAU;
use esgkit_numerics::stats::diagnostics::lagged_products;
use esgkit_numerics::stats::sample::{mean, variance};
use esgkit_numerics::stats::student::Student;
use esgkit_numerics::{Result, check, limits};

/// The variances of the two coefficients, and their covariance.
#[derive(Clone, Copy, Default)]
pub struct Covariance {
    pub alpha: f64,
    pub beta: f64,
    pub cross: f64,
}

impl Covariance {
    /// The sum over `|j| <= lags` of `kernel(|j|) * sum of u(t) u(t + j)'`.
    fn of(terms: &[[f64; 2]], lags: usize, kernel: impl Fn(usize) -> f64) -> Self {
        let mut sum = Self::default();
        for lag in 0..=lags.min(terms.len() - 1) {
            // Lag -j is the transpose of lag j, and lag 0 counts once.
            let weight = kernel(lag) * if lag == 0 { 0.5 } else { 1.0 };
            for (early, late) in terms.iter().zip(&terms[lag..]) {
                sum.alpha += weight * 2.0 * early[0] * late[0];
                sum.beta += weight * 2.0 * early[1] * late[1];
                sum.cross += weight * (early[0] * late[1] + early[1] * late[0]);
            }
        }
        sum
    }

    fn is_valid(&self) -> bool {
        self.alpha >= 0.0 && self.beta >= 0.0 && self.cross * self.cross <= self.alpha * self.beta * (1.0 + 1e-12)
    }
}

pub struct Errors {
    pub ordinary: Covariance,
    /// There is no Hansen-Hodrick estimate where its sum is not positive definite.
    pub hansen_hodrick: Option<Covariance>,
    pub newey_west: Covariance,
    /// The number of lags in the Newey-West sum.
    pub lags: usize,
}

impl Errors {
    /// Gives the covariance that the thesis chooses, or Newey and West's where that does not exist.
    pub fn preferred(&self, overlap: usize) -> Covariance {
        if overlap == 1 { self.ordinary } else { self.hansen_hodrick.unwrap_or(self.newey_west) }
    }
}

pub struct Line {
    pub alpha: f64,
    pub beta: f64,
    pub sigma: f64,
    pub r2: f64,
    pub residuals: Vec<f64>,
    /// The degrees of freedom of the estimate of sigma, which are infinite if it was fixed.
    dof: f64,
    weights: Vec<[f64; 2]>,
}

impl Line {
    pub fn fit(returns: &[f64], yields: &[f64]) -> Result<Self> {
        Self::fit_with(returns, yields, [None; 3])
    }

    /// Fits the line with any of alpha, beta and sigma held at a value.
    pub fn fit_with(returns: &[f64], yields: &[f64], [alpha, beta, sigma]: [Option<f64>; 3]) -> Result<Self> {
        let count = returns.len();
        ensure!(count >= 3, Data, "too few observations: a regression needs at least 3, and the data have {count}");
        let n = count as f64;
        let centre = if alpha.is_none() { mean(yields) } else { 0.0 };
        let spread: f64 = yields.iter().map(|x| (x - centre) * (x - centre)).sum();
        let varies = spread > 1e-16 * n * centre * centre;
        ensure!(varies || beta.is_some(), Data, "the yield is constant, so it has no slope to fit");
        let weigh = |x: &f64| {
            let of_beta = if beta.is_none() { (x - centre) / spread } else { 0.0 };
            [if alpha.is_none() { 1.0 / n - centre * of_beta } else { 0.0 }, of_beta]
        };
        let weights: Vec<[f64; 2]> = yields.iter().map(weigh).collect();
        let estimated = usize::from(alpha.is_none()) + usize::from(beta.is_none());
        let level = alpha.unwrap_or_else(|| mean(returns));
        let beta = beta.unwrap_or_else(|| weights.iter().zip(returns).map(|(w, y)| w[1] * (y - level)).sum());
        let residuals: Vec<f64> = returns.iter().zip(yields).map(|(y, x)| y - level - beta * (x - centre)).collect();
        let unexplained = lagged_products(&residuals, &residuals, 0);
        let total = n * variance(returns);
        let has_noise = total > 1e-20 * n * level * level && unexplained > 1e-24 * total;
        ensure!(has_noise, Data, "the returns are constant or lie exactly on a line, so they have no sigma to fit");
        let (sigma, dof) = match sigma {
            Some(sigma) => (check::positive("option fix.sigma", sigma)?, f64::INFINITY),
            None => ((unexplained / (count - estimated) as f64).sqrt(), (count - estimated) as f64),
        };
        Ok(Self { alpha: level - beta * centre, beta, sigma, r2: 1.0 - unexplained / total, residuals, dof, weights })
    }

    /// The sum of the products of residuals that lie `lag` apart.
    fn lagged_sum(&self, lag: usize) -> f64 {
        lagged_products(&self.residuals, &self.residuals, lag)
    }

    /// The normal log-likelihood at its maximum, where the variance has divisor `n`.
    pub fn loglik(&self) -> f64 {
        let n = self.residuals.len() as f64;
        let unexplained = self.lagged_sum(0);
        let variance = if self.dof.is_finite() { unexplained / n } else { self.sigma * self.sigma };
        -n * (LN_SQRT_TAU + 0.5 * libm::log(variance)) - 0.5 * unexplained / variance
    }

    pub fn errors(&self, overlap: usize, lags: Option<usize>) -> Result<Errors> {
        let count = self.residuals.len();
        ensure!(overlap < count, Data, "too few observations: {count} cannot show an overlap of {overlap}");
        let usual = (4.0 * libm::pow(count as f64 / 100.0, 2.0 / 9.0)) as usize;
        let lags = limits::OVERLAP.check(lags.unwrap_or(usual.max(overlap - 1)))?;
        let scores: Vec<[f64; 2]> = self.weights.iter().zip(&self.residuals).map(|(w, e)| w.map(|w| w * e)).collect();
        let autocovariance = |lag| self.lagged_sum(lag) / count as f64;
        Ok(Errors {
            ordinary: Covariance::of(&self.weights, 0, |_| self.sigma * self.sigma),
            hansen_hodrick: Some(Covariance::of(&self.weights, overlap - 1, autocovariance))
                .filter(Covariance::is_valid),
            newey_west: Covariance::of(&scores, lags, |lag| 1.0 - lag as f64 / (lags + 1) as f64),
            lags,
        })
    }

    /// The standard error of sigma for normal residuals, correlated only where they overlap.
    pub fn sigma_error(&self, overlap: usize) -> f64 {
        let total = self.lagged_sum(0);
        let correlations = (1..overlap).map(|lag| self.lagged_sum(lag) / total);
        self.sigma * ((0.5 + correlations.map(|rho| rho * rho).sum::<f64>()) / self.dof).sqrt()
    }

    pub fn with_uncertainty(&self, overlap: usize) -> Result<Regression> {
        let covariance = self.errors(overlap, None)?.preferred(overlap);
        Ok(Regression { alpha: self.alpha, beta: self.beta, sigma: self.sigma, covariance, dof: self.dof })
    }
}

/// A line with the uncertainty of its estimates, which is none if it was not fitted.
#[derive(Clone, Copy)]
pub struct Regression {
    pub alpha: f64,
    pub beta: f64,
    pub sigma: f64,
    pub covariance: Covariance,
    pub dof: f64,
}

impl Regression {
    pub fn forecast(&self, dividend_yield: f64) -> Student {
        let Covariance { alpha, beta, cross } = self.covariance;
        let of_line = alpha + dividend_yield * (2.0 * cross + dividend_yield * beta);
        let scale = (self.sigma * self.sigma + of_line.max(0.0)).sqrt();
        Student { mean: self.alpha + self.beta * dividend_yield, scale, dof: self.dof }
    }
}
