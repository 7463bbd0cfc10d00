//! Migration as a sum of exponentials in the clock, so that its mean follows from the premium's Laplace transform:
//!
//! ```text
//! exp(G clock) = real part of the sum over modes of weights exp(-rate clock)
//! ```
//!
//! A mode's rate is an eigenvalue of `-G`, and its weights are Cauchy's integral of the resolvent around that. Where
//! eigenvalues repeat there may be no such sum, as when each rating can only fall to the next. Then every node of the
//! integral around them is a mode of its own, which is slower and as exact.

use super::generator::transitions_over;
use esgkit_numerics::Result;
use esgkit_numerics::complex::{Complex, exponential, modulus};
use nalgebra::DMatrix;
use std::f64::consts::TAU;

/// One exponential of the sum. Where two are complex conjugates, one mode stands for both.
pub struct Mode {
    pub rate: Complex,
    /// The weights have a row for each initial rating, and a column for each final one.
    pub weights: DMatrix<Complex>,
    /// The sum of each row of the weights, which is the mode's weight in that rating's survival.
    pub survival_weights: Vec<Complex>,
}

impl Mode {
    fn new(rate: Complex, weights: DMatrix<Complex>) -> Self {
        let weights =
            if rate.im == 0.0 { weights.map(|weight| weight.re.into()) } else { weights * Complex::from(2.0) };
        Self { rate, survival_weights: weights.row_iter().map(|row| row.iter().sum()).collect(), weights }
    }
}

/// `rates` are the generator's rows and columns for the ratings, without default's.
pub fn modes(rates: &DMatrix<f64>) -> Result<Vec<Mode>> {
    let decay = -rates;
    let eigenvalues = decay.clone().try_schur(f64::EPSILON, 10_000).map(|schur| schur.complex_eigenvalues());
    let attempt = |closeness: f64| {
        let groups = groups(eigenvalues.as_ref()?.as_slice(), closeness);
        let modes = (0..groups.len()).map(|group| modes_around(&decay, &groups, group)).collect::<Option<Vec<_>>>()?;
        Some(modes.into_iter().flatten().collect::<Vec<_>>()).filter(|modes| is_exact(rates, modes))
    };
    [1e-9, 1e-4, 1e-2, 0.05, 0.15, 0.3].into_iter().find_map(attempt).ok_or_else(|| {
        error!(Model, "the ratings of this transition matrix move too much alike to be told apart; merge some of them")
    })
}

/// The eigenvalues in groups, where each is within this share of another in its group.
fn groups(eigenvalues: &[Complex], closeness: f64) -> Vec<Vec<Complex>> {
    let is_near = |a: Complex, b: Complex| modulus(a - b) <= closeness * modulus(a).max(modulus(b)) + 1e-12;
    let mut groups: Vec<Vec<Complex>> = Vec::new();
    for &value in eigenvalues {
        let near = groups.extract_if(.., |group| group.iter().any(|&other| is_near(value, other)));
        let joined = near.flatten().chain([value]).collect();
        groups.push(joined);
    }
    groups
}

fn modes_around(decay: &DMatrix<f64>, groups: &[Vec<Complex>], group: usize) -> Option<Vec<Mode>> {
    let mean = groups[group].iter().sum::<Complex>() / groups[group].len() as f64;
    let centre = Complex::new(mean.re.max(0.0), if mean.im.abs() < 1e-12 { 0.0 } else { mean.im });
    if centre.im < 0.0 {
        return Some(Vec::new());
    }
    let others = groups.iter().enumerate().filter(|&(other, _)| other != group).flat_map(|(_, values)| values);
    let gap = others.map(|&other| modulus(other - centre)).fold(1.0, f64::min);
    // The trapezium rule on a circle is exact to the radius over the gap, to the power of the number of nodes.
    let nodes = circle(decay, centre, gap / 8.0, 18)?;
    let sum = |factor: &dyn Fn(Complex) -> Complex| {
        nodes.iter().map(|(point, weights)| weights * factor(*point)).reduce(|sum, weights| sum + weights)
    };
    let is_one_rate =
        groups[group].len() == 1 || sum(&|point| point - centre)?.iter().all(|&entry| modulus(entry) < 1e-13);
    if is_one_rate {
        return Some(vec![Mode::new(centre, sum(&|_| 1.0.into())?)]);
    }
    // Every rate must keep a positive real part.
    let nodes = circle(decay, centre, 0.5 * gap.min(centre.re), 44)?;
    let upper = nodes.into_iter().filter(|(point, _)| centre.im > 0.0 || point.im > 0.0);
    Some(upper.map(|(point, weights)| Mode::new(point, weights)).collect())
}

/// Each node of Cauchy's integral around a circle, with its weights.
fn circle(decay: &DMatrix<f64>, centre: Complex, radius: f64, count: u32) -> Option<Vec<(Complex, DMatrix<Complex>)>> {
    let node = |number: u32| {
        let offset = exponential(Complex::new(0.0, TAU * (f64::from(number) + 0.5) / f64::from(count))) * radius;
        let shifted =
            decay.map_with_location(|i, j, entry| if i == j { centre + offset - entry } else { (-entry).into() });
        Some((centre + offset, shifted.lu().try_inverse()? * (offset / f64::from(count))))
    };
    (0..count).map(node).collect()
}

/// Whether the modes give the matrix exponential, at short and long times.
fn is_exact(rates: &DMatrix<f64>, modes: &[Mode]) -> bool {
    [0.0, 1.0, 10.0, 100.0].into_iter().all(|clock| {
        let decayed: Vec<Complex> = modes.iter().map(|mode| exponential(-mode.rate * clock)).collect();
        let errors = transitions_over(rates, clock).map_with_location(|from, to, exact| {
            exact
                - modes.iter().zip(&decayed).map(|(mode, decayed)| (mode.weights[(from, to)] * decayed).re).sum::<f64>()
        });
        errors.iter().all(|error| error.abs() < 1e-10)
    })
}
