//! A value, such as a volatility, that is constant up to each of some terms and keeps its last value after them.

/// A term this close to the end of a step, in years, is taken to be that end. A month typed as 0.0833333 then is one.
const SLACK: f64 = 1e-6;

#[derive(Clone)]
pub struct Stepwise {
    /// Where each value but the last ends.
    changes: Vec<f64>,
    values: Vec<f64>,
}

impl Stepwise {
    pub fn constant(value: f64) -> Self {
        Self { changes: Vec::new(), values: vec![value] }
    }

    /// Takes each step's last term and its value. There must be at least one, and the terms must rise.
    pub fn new(points: &[(f64, f64)]) -> Self {
        let (mut changes, values): (Vec<f64>, _) = points.iter().copied().unzip();
        changes.pop();
        Self { changes, values }
    }

    pub fn times(&self, factor: f64) -> Self {
        Self { changes: self.changes.clone(), values: self.values.iter().map(|value| value * factor).collect() }
    }

    pub fn at(&self, time: f64) -> f64 {
        self.values[self.changes.partition_point(|&change| change < time)]
    }

    pub fn highest(&self) -> f64 {
        self.values.iter().copied().fold(f64::MIN, f64::max)
    }

    /// The integral of the value over a period.
    pub fn integral(&self, from: f64, length: f64) -> f64 {
        let mut sum = 0.0;
        let mut start = 0.0;
        for end in self.changes_in(from, length).iter().map(|change| change - from).chain([length]) {
            sum += self.at(from + 0.5 * (start + end)) * (end - start);
            start = end;
        }
        sum
    }

    /// The times at which the value changes within a period.
    pub fn changes_in(&self, from: f64, length: f64) -> &[f64] {
        let first = self.changes.partition_point(|&change| change <= from + SLACK);
        let later = &self.changes[first..];
        &later[..later.partition_point(|&change| change < from + length - SLACK)]
    }
}
