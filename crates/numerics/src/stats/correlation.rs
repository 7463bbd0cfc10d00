//! Correlation matrices: the factor of a valid one, the fault in one that is not, and the nearest that is.

use crate::{Result, progress};
use nalgebra::DMatrix;

/// An eigenvalue no further below 0 than this is rounding error.
const TOLERANCE: f64 = 1e-10;

/// A matrix product by dot products. nalgebra's `*` picks a kernel by processor, and the last bits would follow it.
pub fn product(left: &DMatrix<f64>, right: &DMatrix<f64>) -> DMatrix<f64> {
    left.transpose().tr_mul(right)
}

/// The lower Cholesky factor of a covariance matrix that may be singular. Each row depends only on those before it.
pub fn lower_factor(covariance: &DMatrix<f64>) -> DMatrix<f64> {
    let mut factor = DMatrix::<f64>::zeros(covariance.nrows(), covariance.nrows());
    for i in 0..covariance.nrows() {
        for j in 0..=i {
            let left = covariance[(i, j)] - (0..j).map(|k| factor[(i, k)] * factor[(j, k)]).sum::<f64>();
            factor[(i, j)] = match j < i {
                true if factor[(j, j)] > 0.0 => left / factor[(j, j)],
                false if left > 1e-13 * covariance[(i, i)] => left.sqrt(),
                _ => 0.0,
            };
        }
    }
    factor
}

fn is_valid(matrix: &DMatrix<f64>, members: &[usize]) -> bool {
    let size = members.len();
    (matrix.select_rows(members).select_columns(members) + DMatrix::identity(size, size) * TOLERANCE)
        .cholesky()
        .is_some()
}

/// Finds variables whose correlations cannot all hold, though they can without any one of them. The list is empty if
/// the matrix is valid.
pub fn conflict(matrix: &DMatrix<f64>) -> Vec<usize> {
    let mut members: Vec<usize> = (0..matrix.nrows()).collect();
    if is_valid(matrix, &members) {
        return Vec::new();
    }
    for candidate in (0..matrix.nrows()).rev() {
        let rest: Vec<usize> = members.iter().copied().filter(|&member| member != candidate).collect();
        if !is_valid(matrix, &rest) {
            members = rest;
        }
    }
    members
}

/// The valid matrix with the least sum of squared changes that keeps the diagonal and the pairs that `is_held`.
///
/// The method is from Higham, *Computing the nearest correlation matrix: a problem from finance*.
pub fn nearest(matrix: &DMatrix<f64>, is_held: impl Fn(usize, usize) -> bool) -> Result<DMatrix<f64>> {
    const MAX_PASSES: usize = 20_000;
    let all: Vec<usize> = (0..matrix.nrows()).collect();
    if is_valid(matrix, &all) {
        return Ok(matrix.clone());
    }
    let mut current = matrix.clone();
    let mut correction = matrix * 0.0;
    for pass in 0..MAX_PASSES {
        progress::report(pass as f64 / MAX_PASSES as f64)?;
        let shifted = &current - &correction;
        let eigen = shifted.clone().symmetric_eigen();
        let scaled = eigen.eigenvectors.map_with_location(|_, k, entry| entry * eigen.eigenvalues[k].max(0.0));
        let projected = product(&scaled, &eigen.eigenvectors.transpose());
        correction = &projected - shifted;
        let keep = |i: usize, j: usize, _| match i == j || is_held(i, j) {
            true => matrix[(i, j)],
            false => projected[(i.max(j), i.min(j))].clamp(-1.0, 1.0),
        };
        current = projected.map_with_location(keep);
        if (&current - projected).amax() < 1e-13 && is_valid(&current, &all) {
            return Ok(current);
        }
    }
    fail!(NoSolution, "no valid matrix was found that keeps the correlations that are held")
}
