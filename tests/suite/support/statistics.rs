//! Statistics of samples, worked out apart from the library.

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn std_dev(values: &[f64]) -> f64 {
    let mean = mean(values);
    (values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / (values.len() - 1) as f64).sqrt()
}

pub fn correlation(first: &[f64], second: &[f64]) -> f64 {
    let [a, b] = [first, second].map(mean);
    let products: f64 = first.iter().zip(second).map(|(x, y)| (x - a) * (y - b)).sum();
    products / ((first.len() - 1) as f64 * std_dev(first) * std_dev(second))
}

/// One of the series that are interleaved in some values.
pub fn nth(values: &[f64], series: usize, width: usize) -> Vec<f64> {
    values[series..].iter().step_by(width).copied().collect()
}

pub fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}
