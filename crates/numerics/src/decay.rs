//! Integrals of exponential decay that keep their digits as a speed goes to 0, where the textbook forms cancel.

/// How the effect of a Brownian increment depends on the time `s` since it happened.
#[derive(Clone, Copy)]
pub enum Shape {
    /// `exp(-speed s)`.
    Decay(f64),
    /// The integral of `exp(-speed u)` for `u` from 0 to `s`.
    Accrual(f64),
}

/// `(1 - exp(-speed time)) / speed`.
pub fn accrual(speed: f64, time: f64) -> f64 {
    if speed * time < 1e-17 { time } else { -libm::expm1(-speed * time) / speed }
}

impl Shape {
    pub const FLAT: Shape = Shape::Decay(0.0);

    /// The integral of the product of two shapes, from 0 to `time`.
    pub fn overlap(self, other: Shape, time: f64) -> f64 {
        match (self, other) {
            (Shape::Decay(a), Shape::Decay(b)) => accrual(a + b, time),
            (Shape::Decay(a), Shape::Accrual(b)) | (Shape::Accrual(b), Shape::Decay(a)) => {
                time * time * simplex(&[0.0, a * time, (a + b) * time])
            }
            (Shape::Accrual(a), Shape::Accrual(b)) => {
                let half = |later: f64| simplex(&[0.0, 0.0, later * time, (a + b) * time]);
                time * time * time * (half(a) + half(b))
            }
        }
    }
}

/// The integral of `exp(-sum of rate * share)` over all shares that add up to 1: a divided difference of the exponential.
/// The rates must rise.
fn simplex(rates: &[f64]) -> f64 {
    const TERMS: usize = 20;
    let order = rates.len() - 1;
    let lowest = rates[0];
    let spread = rates[order] - lowest;
    if spread >= 1.0 {
        return (simplex(&rates[..order]) - simplex(&rates[1..])) / spread;
    }
    // Term `k` of the series holds the sum of all products of `k` rates.
    let mut products = [0.0; TERMS];
    products[0] = 1.0;
    for rate in &rates[1..] {
        (1..TERMS).for_each(|k| products[k] += (lowest - rate) * products[k - 1]);
    }
    let series = (0..TERMS).rev().fold(0.0, |later, k| products[k] + later / (k + order + 1) as f64);
    libm::exp(-lowest) * series / (1..=order).product::<usize>() as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_simpsons_rule_at_any_speed() {
        let speeds = [0.0, 1e-12, 1e-6, 1e-4, 0.03, 0.5, 5.0];
        let shapes: Vec<Shape> =
            speeds.into_iter().flat_map(|speed| [Shape::Decay(speed), Shape::Accrual(speed)]).collect();
        let at = |shape: Shape, s: f64| match shape {
            Shape::Decay(speed) => libm::exp(-speed * s),
            Shape::Accrual(speed) => accrual(speed, s),
        };
        for time in [1.0 / 12.0, 1.9, 2.1] {
            for (&first, &second) in shapes.iter().flat_map(|first| shapes.iter().map(move |second| (first, second))) {
                let weight = |i: u32| if i.is_multiple_of(8000) { 1.0 } else { 2.0 + 2.0 * f64::from(i % 2) };
                let node = |i: u32| {
                    weight(i) * at(first, time * f64::from(i) / 8000.0) * at(second, time * f64::from(i) / 8000.0)
                };
                let expected = (0..=8000).map(node).sum::<f64>() * time / 24_000.0;
                assert!((first.overlap(second, time) / expected - 1.0).abs() < 5e-12);
            }
        }
    }
}
