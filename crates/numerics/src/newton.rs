//! Newton's step, by the square-root-free form of Cholesky's method.
//!
//! A fit takes thousands of steps on small matrices, whose cost is mostly waiting. So several systems are solved side by
//! side, and none affects another's result.

use nalgebra::{DMatrix, DVector};

/// The maximum number of systems that are solved together.
pub const MAX_SYSTEMS: usize = 4;
/// The shares by which the diagonal is raised, in turn, until the matrix is positive definite.
pub const DAMPINGS: [f64; 6] = [1e-12, 1e-8, 1e-4, 1e-2, 1.0, 100.0];

/// One number for each system.
type Entry = [f64; MAX_SYSTEMS];

/// The equations `curvature x = gradient` on the free parameters, with `x = 0` on the others.
#[derive(Clone, Copy)]
pub struct System<'a> {
    pub curvature: &'a DMatrix<f64>,
    pub gradient: &'a DVector<f64>,
    pub is_free: &'a [bool],
    pub damping: f64,
}

/// A solver keeps its memory from one call to the next.
#[derive(Default)]
pub struct Solver {
    /// The lower triangle by columns, each with 1 over its pivot in the diagonal's place.
    factor: Vec<Entry>,
    solution: Vec<Entry>,
}

fn times(left: Entry, right: Entry) -> Entry {
    std::array::from_fn(|system| left[system] * right[system])
}

fn subtract_product(total: &mut Entry, left: Entry, right: Entry) {
    *total = std::array::from_fn(|system| total[system] - left[system] * right[system]);
}

impl Solver {
    /// Solves up to [`MAX_SYSTEMS`] systems of one size.
    pub fn solve(&mut self, systems: &[System]) {
        let size = systems[0].gradient.len();
        self.factor.resize(size * size, Entry::default());
        self.solution.resize(size, Entry::default());
        for (place, system) in systems.iter().enumerate() {
            self.load(place, system);
        }
        if size > 0 {
            self.eliminate(size);
            self.substitute(size);
        }
    }

    /// The solution of the system at this place, unless its matrix is not positive definite.
    pub fn solution(&self, place: usize) -> Option<impl Iterator<Item = f64>> {
        let values = self.solution.iter().map(move |entry| entry[place]);
        values.clone().all(f64::is_finite).then_some(values)
    }

    /// Copies a system into its place. A parameter that is not free gets a row and a column of the identity.
    fn load(&mut self, place: usize, system: &System) {
        let size = system.gradient.len();
        for (j, &is_free) in system.is_free.iter().enumerate() {
            let column = &mut self.factor[j * size..][j..size];
            let source = &system.curvature.as_slice()[j * size..][j..size];
            for ((entry, &value), &is_row_free) in column.iter_mut().zip(source).zip(&system.is_free[j..]) {
                entry[place] = f64::from_bits(value.to_bits() * u64::from(is_free & is_row_free));
            }
            column[0][place] = if is_free { source[0].abs() * (1.0 + system.damping) + f64::MIN_POSITIVE } else { 1.0 };
            self.solution[j][place] = if is_free { system.gradient[j] } else { 0.0 };
        }
    }

    /// Does Gaussian elimination. A pivot that is not positive becomes NaN, which reaches the solution.
    fn eliminate(&mut self, size: usize) {
        for j in 0..size {
            let (done, later) = self.factor.split_at_mut((j + 1) * size);
            let column = &mut done[j * size..];
            let inverse = column[j].map(|pivot| if pivot > 0.0 { 1.0 / pivot } else { f64::NAN });
            column[j] = inverse;
            let right_side = self.solution[j];
            for (k, other) in (j + 1..size).zip(later.chunks_exact_mut(size)) {
                let multiple = times(column[k], inverse);
                for (entry, &own) in other[k..].iter_mut().zip(&column[k..]) {
                    subtract_product(entry, multiple, own);
                }
                subtract_product(&mut self.solution[k], multiple, right_side);
            }
        }
    }

    /// Solves the triangular system that elimination left, from its last row up.
    fn substitute(&mut self, size: usize) {
        for (j, column) in self.factor.chunks_exact(size).enumerate().rev() {
            let mut rest = self.solution[j];
            for (&entry, &later) in column[j + 1..].iter().zip(&self.solution[j + 1..]).rev() {
                subtract_product(&mut rest, entry, later);
            }
            self.solution[j] = times(rest, column[j]);
        }
    }
}

/// Gives one Newton step, with zeros for the parameters that are not free, unless no damping makes it possible.
pub fn direction(curvature: &DMatrix<f64>, gradient: &DVector<f64>, free: &[usize]) -> Option<DVector<f64>> {
    let mut is_free = vec![false; gradient.len()];
    free.iter().for_each(|&index| is_free[index] = true);
    let mut solver = Solver::default();
    DAMPINGS.into_iter().find_map(|damping| {
        solver.solve(&[System { curvature, gradient, is_free: &is_free, damping }]);
        solver.solution(0).map(|values| DVector::from_iterator(gradient.len(), values))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn agrees_with_nalgebra_on_the_free_parameters() {
        let mut stream = Stream::new(5, 0);
        for size in 1..=14 {
            let root = DMatrix::from_fn(size + 3, size, |_, _| stream.normal());
            let curvature = root.tr_mul(&root);
            let gradient = DVector::from_fn(size, |_, _| stream.normal());
            let free: Vec<usize> = (0..size).filter(|index| index % 4 != 2).collect();
            let found = direction(&curvature, &gradient, &free).unwrap();
            let mut block = curvature.select_rows(&free).select_columns(&free);
            block.set_diagonal(&(block.diagonal() * (1.0 + DAMPINGS[0])));
            let expected = block.cholesky().unwrap().solve(&gradient.select_rows(&free));
            assert!((found.select_rows(&free) - &expected).amax() < 1e-13 * expected.amax());
            assert!((2..size).step_by(4).all(|index| found[index] == 0.0));
        }
    }

    #[test]
    fn a_system_that_fails_leaves_its_neighbours_alone() {
        let gradient = DVector::from_vec(vec![1.0, 2.0]);
        let matrices = [2.0, 0.5].map(|cross| DMatrix::from_vec(2, 2, vec![1.0, cross, cross, 1.0]));
        let system = |curvature| System { curvature, gradient: &gradient, is_free: &[true; 2], damping: 0.0 };
        let mut solver = Solver::default();
        solver.solve(&matrices.each_ref().map(system));
        assert!(solver.solution(0).is_none());
        assert!(solver.solution(1).unwrap().eq([0.0, 2.0]));
    }
}
