//! Correlation functions, and tests of normality, fit and stationarity.

use super::sample;
use crate::{Result, normal, roots};
use libm::{exp, log};

fn deviations(values: &[f64]) -> Vec<f64> {
    let mean = sample::mean(values);
    values.iter().map(|value| value - mean).collect()
}

/// The sum of `later[t + lag] * earlier[t]`.
pub fn lagged_products(later: &[f64], earlier: &[f64], lag: usize) -> f64 {
    later.iter().skip(lag).zip(earlier).map(|(a, b)| a * b).sum()
}

/// The sample autocorrelations at lags 1 to `lags`, with divisor `n` throughout.
pub fn autocorrelations(values: &[f64], lags: usize) -> Vec<f64> {
    cross_correlations(values, values, lags).split_off(1)
}

/// The correlations of `later` with `earlier` as it was 0 to `lags` periods before.
pub fn cross_correlations(later: &[f64], earlier: &[f64], lags: usize) -> Vec<f64> {
    let later = deviations(later);
    let earlier = deviations(earlier);
    let scale = lagged_products(&later, &later, 0).sqrt() * lagged_products(&earlier, &earlier, 0).sqrt();
    (0..=lags).map(|lag| lagged_products(&later, &earlier, lag) / scale).collect()
}

/// The checks that Şahin and Levitan report on residuals, by name.
pub fn residual_checks(residuals: &[f64]) -> [(&'static str, f64); 6] {
    let count = residuals.len() as f64;
    let variance = sample::variance(residuals);
    let standard: Vec<f64> = deviations(residuals).iter().map(|deviation| deviation / variance.sqrt()).collect();
    let skewness = standard.iter().map(|z| z * z * z).sum::<f64>() / count;
    let kurtosis = standard.iter().map(|z| z * z * z * z).sum::<f64>() / count;
    let jarque_bera = count / 6.0 * (skewness * skewness + 0.25 * (kurtosis - 3.0) * (kurtosis - 3.0));
    let squares: Vec<f64> = residuals.iter().map(|residual| residual * residual).collect();
    [
        ("autocorrelation", autocorrelations(residuals, 1)[0]),
        ("autocorrelation_of_squares", autocorrelations(&squares, 1)[0]),
        ("skewness", skewness),
        ("kurtosis", kurtosis),
        ("jarque_bera", jarque_bera),
        // The tail of chi-squared with two degrees of freedom.
        ("jarque_bera_p", exp(-0.5 * jarque_bera)),
    ]
}

/// How far some normal scores are from being a standard normal sample.
pub struct Uniformity {
    /// Kolmogorov and Smirnov's statistic.
    pub distance: f64,
    /// Pearson's statistic, on equally likely classes.
    pub chi_squared: f64,
}

impl Uniformity {
    pub fn of_scores(scores: &[f64], bins: usize) -> Self {
        let count = scores.len() as f64;
        let mut counts = vec![0usize; bins];
        let mut distance = 0.0;
        for (below, probability) in sample::sorted(scores).into_iter().map(normal::cdf).enumerate() {
            distance = (probability - below as f64 / count).max((below + 1) as f64 / count - probability).max(distance);
            counts[((probability * bins as f64) as usize).min(bins - 1)] += 1;
        }
        // From whole numbers, so that equal statistics compare as equal.
        let squares: f64 = counts.iter().map(|&seen| seen as f64 * seen as f64).sum();
        Self { distance, chi_squared: squares * bins as f64 / count - count }
    }
}

/// The probability of a greater Kolmogorov-Smirnov distance: the limiting series, with Vrbik's correction for the sample size.
pub fn kolmogorov_tail(distance: f64, count: usize) -> f64 {
    let count = count as f64;
    let scaled = distance * count.sqrt();
    let x = scaled + 1.0 / (6.0 * count.sqrt()) + (scaled - 1.0) / (4.0 * count);
    let term = |k: i32| f64::from(if k % 2 == 1 { 2 } else { -2 }) * exp(-2.0 * f64::from(k * k) * x * x);
    if x < 0.15 { 1.0 } else { (1..=40).map(term).sum::<f64>().clamp(0.0, 1.0) }
}

/// A quantile of the `rank`th smallest of `count` standard normals: exact in the tails, and asymptotic between them.
pub fn ordered_score(rank: usize, count: usize, probability: f64) -> Result<f64> {
    const TAIL: usize = 100;
    if 2 * rank > count + 1 {
        return Ok(-ordered_score(count + 1 - rank, count, 1.0 - probability)?);
    }
    let n = count as f64;
    if rank > TAIL {
        let share = (rank as f64 - 1.0 / 3.0) / (n + 1.0 / 3.0);
        let median = normal::quantile(share);
        return Ok(
            median + normal::quantile(probability) * (share * (1.0 - share) / n).sqrt() / normal::density(median)
        );
    }
    let fewer_below = |score: f64| {
        let below = log(normal::cdf(score));
        let above = log(normal::cdf(-score));
        let mut log_probability = n * above;
        let mut total = 0.0;
        for seen in 0..rank {
            total += exp(log_probability);
            log_probability += below - above + log((count - seen) as f64 / (seen + 1) as f64);
        }
        total
    };
    roots::between("limit", -12.0, 12.0, |score| fewer_below(score) - (1.0 - probability))
}

/// Kwiatkowski, Phillips, Schmidt and Shin's test. Its null hypothesis is that the series is stationary.
pub struct Kpss {
    pub statistic: f64,
    /// The critical values of their Table 1, at [`Kpss::LEVELS`].
    pub critical: [f64; 4],
}

impl Kpss {
    pub const LEVELS: [f64; 4] = [0.10, 0.05, 0.025, 0.01];

    /// Tests around a level, or around a straight line, with Bartlett's window of `lags` lags.
    pub fn new(values: &[f64], lags: usize, around_trend: bool) -> Self {
        let mut residuals = deviations(values);
        if around_trend {
            let time = deviations(&(0..values.len()).map(|t| t as f64).collect::<Vec<_>>());
            let slope = lagged_products(&residuals, &time, 0) / lagged_products(&time, &time, 0);
            residuals.iter_mut().zip(time).for_each(|(residual, t)| *residual -= slope * t);
        }
        let weight = |lag: usize| if lag == 0 { 1.0 } else { 2.0 * (1.0 - lag as f64 / (lags + 1) as f64) };
        let long_run: f64 = (0..=lags).map(|lag| weight(lag) * lagged_products(&residuals, &residuals, lag)).sum();
        let mut partial_sum = 0.0;
        let mut squares = 0.0;
        for residual in residuals {
            partial_sum += residual;
            squares += partial_sum * partial_sum;
        }
        let critical = if around_trend { [0.119, 0.146, 0.176, 0.216] } else { [0.347, 0.463, 0.574, 0.739] };
        Self { statistic: squares / (values.len() as f64 * long_run), critical }
    }

    /// The p-value is interpolated in the table, so it is never below 0.01 or above 0.10.
    pub fn p_value(&self) -> f64 {
        let statistic = self.statistic.clamp(self.critical[0], self.critical[3]);
        let next = self.critical.partition_point(|&critical| critical < statistic).max(1);
        let share = (statistic - self.critical[next - 1]) / (self.critical[next] - self.critical[next - 1]);
        (1.0 - share) * Self::LEVELS[next - 1] + share * Self::LEVELS[next]
    }
}
