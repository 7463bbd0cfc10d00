//! The yearly rates of migration behind a transition matrix.

use esgkit_numerics::Result;
use esgkit_numerics::stats::correlation::product;
use nalgebra::DMatrix;

/// The matrix logarithm, with its negative rates set to 0 and each row's diagonal reset so that it adds up to 0.
pub fn generator(transitions: &DMatrix<f64>) -> Result<DMatrix<f64>> {
    let logarithm = logarithm(transitions).ok_or_else(|| {
        error!(
            Model,
            "no steady rates of migration give this transition matrix, as too few bonds keep their rating; give one for a single year, with a row for each initial rating"
        )
    })?;
    let mut rates = logarithm.map_with_location(|from, to, rate| if from == to { 0.0 } else { rate.max(0.0) });
    for from in 0..rates.nrows() {
        rates[(from, from)] = 0.0 - rates.row(from).iter().sum::<f64>();
    }
    Ok(rates)
}

/// Gregory's series in `(P - I) / (P + I)`, which converges if every eigenvalue has a positive real part.
fn logarithm(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    const MAX_TERMS: u32 = 2000;
    let identity = DMatrix::identity(matrix.nrows(), matrix.nrows());
    let mut power = (matrix + &identity).lu().solve(&(matrix - &identity))?;
    let square = product(&power, &power);
    let mut sum = &power * 2.0;
    for term in 1..MAX_TERMS {
        power = product(&power, &square);
        sum += &power * (2.0 / f64::from(2 * term + 1));
        if power.iter().all(|entry| entry.abs() < 1e-18) {
            return Some(sum);
        }
    }
    None
}

/// `exp(rates clock)`, by Taylor's series for a short time and then by squaring.
pub fn transitions_over(rates: &DMatrix<f64>, clock: f64) -> DMatrix<f64> {
    const SQUARINGS: u32 = 10;
    const TERMS: u32 = 30;
    let short = rates * (clock / f64::from(1 << SQUARINGS));
    let identity = DMatrix::identity(rates.nrows(), rates.nrows());
    let series =
        (1..=TERMS).rev().fold(identity.clone(), |later, term| &identity + product(&short, &later) / f64::from(term));
    (0..SQUARINGS).fold(series, |matrix, _| product(&matrix, &matrix))
}
