//! Correlation functions, and tests of normality and stationarity.

use super::sample;

fn deviations(values: &[f64]) -> Vec<f64> {
    let mean = sample::mean(values);
    values.iter().map(|value| value - mean).collect()
}

/// The sum of `later[t + lag] * earlier[t]`.
fn lagged_products(later: &[f64], earlier: &[f64], lag: usize) -> f64 {
    later.iter().skip(lag).zip(earlier).map(|(a, b)| a * b).sum()
}

/// The sample autocorrelations at lags 1 to `lags`, with divisor `n` throughout.
pub fn autocorrelations(values: &[f64], lags: usize) -> Vec<f64> {
    cross_correlations(values, values, lags).split_off(1)
}

/// The correlations of `later` with `earlier` as it was 0 to `lags` periods before.
pub fn cross_correlations(later: &[f64], earlier: &[f64], lags: usize) -> Vec<f64> {
    let (later, earlier) = (deviations(later), deviations(earlier));
    let scale = lagged_products(&later, &later, 0).sqrt() * lagged_products(&earlier, &earlier, 0).sqrt();
    (0..=lags).map(|lag| lagged_products(&later, &earlier, lag) / scale).collect()
}

/// The checks that Şahin and Levitan report on residuals, by name.
pub fn residual_checks(residuals: &[f64]) -> [(&'static str, f64); 6] {
    let (count, variance) = (residuals.len() as f64, sample::variance(residuals));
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
        ("jarque_bera_p", libm::exp(-0.5 * jarque_bera)),
    ]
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
        let (mut partial_sum, mut squares) = (0.0, 0.0);
        for residual in residuals {
            partial_sum += residual;
            squares += partial_sum * partial_sum;
        }
        let critical = if around_trend { [0.119, 0.146, 0.176, 0.216] } else { [0.347, 0.463, 0.574, 0.739] };
        Self { statistic: squares / (values.len() as f64 * long_run), critical }
    }

    /// Interpolated in the table, so never below 0.01 or above 0.10.
    pub fn p_value(&self) -> f64 {
        let statistic = self.statistic.clamp(self.critical[0], self.critical[3]);
        let next = self.critical.partition_point(|&critical| critical < statistic).max(1);
        let share = (statistic - self.critical[next - 1]) / (self.critical[next] - self.critical[next - 1]);
        (1.0 - share) * Self::LEVELS[next - 1] + share * Self::LEVELS[next]
    }
}
