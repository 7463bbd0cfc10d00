//! Moments and quantiles of a sample.

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The mean squared deviation from the mean, with divisor `n`.
pub fn variance(values: &[f64]) -> f64 {
    let mean = mean(values);
    values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / values.len() as f64
}

/// The standard deviation with divisor `n - 1`.
pub fn std_dev(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    (variance(values) * count / (count - 1.0)).sqrt()
}

/// The quantile of sorted values, interpolated as by Excel's `PERCENTILE.INC`.
pub fn quantile_of_sorted(sorted: &[f64], probability: f64) -> f64 {
    let position = probability * (sorted.len() - 1) as f64;
    let below = position as usize;
    let above = (below + 1).min(sorted.len() - 1);
    sorted[below] + (position - below as f64) * (sorted[above] - sorted[below])
}

pub fn sorted(values: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    values.sort_unstable_by(f64::total_cmp);
    values
}
