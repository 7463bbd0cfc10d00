//! Newton's step, by Cholesky's method. A fit takes thousands on small matrices, so its memory is kept between them.

use nalgebra::{DMatrix, DVector, DVectorView};

#[derive(Default)]
pub struct Solver {
    /// The lower triangle, by columns.
    factor: Vec<f64>,
    solution: Vec<f64>,
}

impl Solver {
    /// Solves `curvature x = gradient` on the free parameters, damping the matrix until it is positive definite.
    pub fn solve(&mut self, curvature: &DMatrix<f64>, gradient: &DVector<f64>, free: &[usize]) -> Option<&[f64]> {
        let is_solved = [1e-12, 1e-8, 1e-4, 1e-2, 1.0, 100.0]
            .into_iter()
            .any(|damping| self.factorise(curvature, free, damping) && self.substitute(gradient, free));
        is_solved.then_some(&self.solution)
    }

    fn factorise(&mut self, curvature: &DMatrix<f64>, free: &[usize], damping: f64) -> bool {
        let size = free.len();
        self.factor.resize(size * size, 0.0);
        for j in 0..size {
            let (done, rest) = self.factor.split_at_mut(j * size);
            let (column, source) = (&mut rest[j..size], &curvature.as_slice()[free[j] * curvature.nrows()..]);
            column.iter_mut().zip(&free[j..]).for_each(|(entry, &i)| *entry = source[i]);
            column[0] = column[0].abs() * (1.0 + damping) + f64::MIN_POSITIVE;
            for earlier in done.chunks_exact(size) {
                column.iter_mut().zip(&earlier[j..]).for_each(|(entry, below)| *entry -= earlier[j] * below);
            }
            if column[0].is_nan() || column[0] <= 0.0 {
                return false;
            }
            let root = column[0].sqrt();
            column[0] = root;
            column[1..].iter_mut().for_each(|entry| *entry /= root);
        }
        true
    }

    fn substitute(&mut self, gradient: &DVector<f64>, free: &[usize]) -> bool {
        let (Self { factor, solution }, size) = (self, free.len());
        solution.clear();
        solution.extend(free.iter().map(|&i| gradient[i]));
        let column = |i: usize| &factor[i * size + i..(i + 1) * size];
        for i in 0..size {
            let value = solution[i] / column(i)[0];
            solution[i] = value;
            solution[i + 1..].iter_mut().zip(&column(i)[1..]).for_each(|(later, entry)| *later -= value * entry);
        }
        for i in (0..size).rev() {
            let [entries, later] =
                [&column(i)[1..], &solution[i + 1..]].map(|it| DVectorView::from_slice(it, it.len()));
            solution[i] = (solution[i] - entries.dot(&later)) / column(i)[0];
        }
        solution.iter().all(|value| value.is_finite())
    }
}

/// One step, with zeros for the parameters that are not free.
pub fn direction(curvature: &DMatrix<f64>, gradient: &DVector<f64>, free: &[usize]) -> Option<DVector<f64>> {
    let mut direction = DVector::zeros(gradient.len());
    for (&index, &value) in free.iter().zip(Solver::default().solve(curvature, gradient, free)?) {
        direction[index] = value;
    }
    Some(direction)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn has_the_bits_of_nalgebras_solution() {
        let mut stream = Stream::new(5, 0);
        for size in 1..=14 {
            let root = DMatrix::from_fn(size + 3, size, |_, _| stream.normal());
            let (mut curvature, gradient) = (root.tr_mul(&root), DVector::from_fn(size, |_, _| stream.normal()));
            let found = direction(&curvature, &gradient, &(0..size).collect::<Vec<_>>()).unwrap();
            (0..size).for_each(|i| curvature[(i, i)] *= 1.0 + 1e-12);
            assert_eq!(found, curvature.cholesky().unwrap().solve(&gradient));
        }
    }
}
