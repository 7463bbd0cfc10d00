//! The triangular square root of a matrix, kept up by Givens rotations.

/// An upper triangle `U` that stands for `U' U`: the sum of its rows' outer products.
#[derive(Clone)]
pub struct Triangle(Vec<Vec<f64>>);

/// Mixes two vectors so that `pivot` takes all of `other`, and gives the new pivot.
fn rotate(pivot: f64, other: f64, target: &mut [f64], source: &mut [f64]) -> f64 {
    if other == 0.0 {
        return pivot;
    }
    let length = libm::hypot(pivot, other);
    let cos = pivot / length;
    let sin = other / length;
    for (kept, given) in target.iter_mut().zip(source) {
        (*kept, *given) = (cos * *kept + sin * *given, cos * *given - sin * *kept);
    }
    length
}

impl Triangle {
    /// The root of the sum of these vectors' outer products.
    pub fn of(size: usize, vectors: impl IntoIterator<Item = Vec<f64>>) -> Self {
        let mut root = Self(vec![vec![0.0; size]; size]);
        vectors.into_iter().for_each(|vector| root.add(vector));
        root
    }

    /// The root of a symmetric matrix, if that is positive semi-definite.
    pub fn cholesky(matrix: &[Vec<f64>]) -> Option<Self> {
        let size = matrix.len();
        let mut root = Self::of(size, []);
        for i in 0..size {
            let left =
                |root: &Self, j: usize| matrix[i][j] - root.0[..i].iter().map(|row| row[i] * row[j]).sum::<f64>();
            let pivot = left(&root, i);
            let is_zero = pivot.abs() <= 1e-14 * matrix[i][i];
            for j in i..size {
                let value = left(&root, j);
                let slack = 1e-7 * (matrix[i][i] * matrix[j][j]).sqrt();
                let is_sound = if is_zero { value.abs() <= slack } else { pivot > 0.0 };
                (is_sound && (matrix[i][j] - matrix[j][i]).abs() <= slack).then_some(())?;
                root.0[i][j] = if is_zero { 0.0 } else { value / pivot.sqrt() };
            }
        }
        Some(root)
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.0.iter().map(Vec::as_slice)
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.0[row][column]
    }

    pub fn scale(&mut self, factor: f64) {
        self.0.iter_mut().flatten().for_each(|entry| *entry *= factor);
    }

    /// Adds a vector's outer product.
    pub fn add(&mut self, mut vector: Vec<f64>) {
        for (i, row) in self.0.iter_mut().enumerate() {
            row[i] = rotate(row[i], vector[i], &mut row[i + 1..], &mut vector[i + 1..]);
        }
    }

    /// Turns `R` into `R - R F F' R / Q`, where `Q = 1 + F' R F`. Gives `sqrt(Q)` and `R F / sqrt(Q)`.
    pub fn condition(&mut self, design: &[f64]) -> (f64, Vec<f64>) {
        let mut root_q = 1.0;
        let mut gain = vec![0.0; design.len()];
        // From the last row up, so that the zeros of the triangle stay zeros.
        for row in self.0.iter_mut().rev() {
            root_q = rotate(root_q, dot(row, design), &mut gain, row);
        }
        (root_q, gain)
    }

    /// The `x` with `U x = right`, on as many leading rows and columns as `right` has.
    pub fn solve(&self, mut right: Vec<f64>) -> Vec<f64> {
        for i in (0..right.len()).rev() {
            right[i] = (right[i] - dot(&self.0[i][i + 1..], &right[i + 1..])) / self.0[i][i];
        }
        right
    }
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}
