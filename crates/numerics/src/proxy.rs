//! A polynomial in some risk factors, fitted to noisy values by least squares.
//!
//! The factors are made uncorrelated, and rotated so that the first is the direction in which the values rise fastest. Most
//! of the curvature is then in that one. From the linear terms and the powers of that factor, the product of Hermite
//! polynomials that most lowers the sum of squares is added, among those whose lower terms are all in. The search ends when
//! the best is no better than the best of so many irrelevant ones would be: Akaike's criterion, widened as Foster and George do.

use crate::{Result, limits, progress};
use nalgebra::{DMatrix, DVector};

const MAX_DEGREE: usize = 6;
/// The first factor's powers are always included, up to this degree.
const FORCED_DEGREE: u8 = 5;
/// The polynomial has at most this many terms besides the linear ones.
const MAX_TERMS: usize = 80;
/// A column that keeps less than this share of its variance apart from the earlier ones is left out.
const DEPENDENT: f64 = 1e-6;

/// A term is given by its degree in each factor.
type Term = Vec<u8>;

/// Takes a dot product in eight sums that need not wait for each other.
fn dot(first: &[f64], second: &[f64]) -> f64 {
    let mut sums = [0.0; 8];
    for (a, b) in first.chunks(8).zip(second.chunks(8)) {
        sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += a * b);
    }
    sums.iter().sum()
}

fn subtract(column: &mut [f64], factor: f64, other: &[f64]) {
    column.iter_mut().zip(other).for_each(|(value, other)| *value -= factor * other);
}

/// Orthonormal columns, by Gram and Schmidt's method, with the weights of the given columns on them.
#[derive(Default)]
struct Basis {
    columns: Vec<Vec<f64>>,
    weights: Vec<Vec<f64>>,
}

impl Basis {
    /// Adds a column if it is independent of those before it, and says whether it was.
    fn add(&mut self, mut column: Vec<f64>) -> bool {
        let size = dot(&column, &column);
        let mut weights = Vec::new();
        for earlier in &self.columns {
            let weight = dot(&column, earlier);
            subtract(&mut column, weight, earlier);
            weights.push(weight);
        }
        let left = dot(&column, &column);
        let is_independent = left > DEPENDENT * size;
        if is_independent {
            column.iter_mut().for_each(|value| *value /= left.sqrt());
            weights.push(left.sqrt());
            self.columns.push(column);
            self.weights.push(weights);
        }
        is_independent
    }

    /// The matrix that turns a row of the given columns into that row of the orthonormal ones.
    fn inverse(&self) -> DMatrix<f64> {
        let count = self.columns.len();
        let mut inverse = DMatrix::identity(count, count);
        for (i, weights) in self.weights.iter().enumerate() {
            for j in 0..=i {
                inverse[(i, j)] =
                    (inverse[(i, j)] - (j..i).map(|k| weights[k] * inverse[(k, j)]).sum::<f64>()) / weights[i];
            }
        }
        inverse
    }
}

/// Multiplies a matrix by a vector, summing in the same order on every processor.
fn times(matrix: &DMatrix<f64>, vector: &[f64]) -> Vec<f64> {
    matrix.row_iter().map(|row| row.iter().zip(vector).map(|(a, b)| a * b).sum()).collect()
}

/// The linear map from the risk factors to the polynomial's own factors.
struct Rotation {
    /// The place and the mean of each risk factor that is kept.
    kept: Vec<(usize, f64)>,
    matrix: DMatrix<f64>,
}

impl Rotation {
    fn new(points: &[&[f64]], values: &[f64]) -> Self {
        let mut basis = Basis::default();
        let mut kept = Vec::new();
        let count = points.len() as f64;
        for place in 0..points[0].len() {
            let mean = points.iter().map(|point| point[place]).sum::<f64>() / count;
            let column: Vec<f64> = points.iter().map(|point| point[place] - mean).collect();
            let varies = column.iter().any(|value| value.abs() > 1e-9 * mean.abs().max(1e-3));
            kept.extend((varies && basis.add(column)).then_some((place, mean)));
        }
        // Householder's reflection takes the slope's direction to the first axis.
        let mut normal = DVector::from_iterator(kept.len(), basis.columns.iter().map(|column| dot(column, values)));
        let length = dot(normal.as_slice(), normal.as_slice()).sqrt();
        normal.iter_mut().take(1).for_each(|first| *first += length.copysign(*first));
        let size = dot(normal.as_slice(), normal.as_slice()).max(f64::MIN_POSITIVE);
        let whitening = basis.inverse();
        let reflected = |i: usize, j: usize| {
            count.sqrt()
                * (whitening[(i, j)] - 2.0 * normal[i] * dot(normal.as_slice(), whitening.column(j).as_slice()) / size)
        };
        Self { matrix: DMatrix::from_fn(kept.len(), kept.len(), reflected), kept }
    }

    /// The Hermite polynomials of each of the polynomial's factors, from degree 0.
    fn polynomials(&self, point: &[f64]) -> Vec<[f64; MAX_DEGREE + 1]> {
        let hermite = |x: f64| {
            let mut values = [1.0; MAX_DEGREE + 1];
            values[1] = x;
            (2..=MAX_DEGREE).for_each(|n| values[n] = x * values[n - 1] - (n - 1) as f64 * values[n - 2]);
            values
        };
        let centred: Vec<f64> = self.kept.iter().map(|&(place, mean)| point[place] - mean).collect();
        times(&self.matrix, &centred).into_iter().map(hermite).collect()
    }
}

/// A term that may be added to the polynomial.
struct Candidate {
    term: Term,
    /// The sum of the squares of the term's column.
    squares: f64,
    /// The part of that sum that the terms already included do not explain.
    unexplained: f64,
    /// The product of the term's column with the residuals.
    with_residuals: f64,
}

impl Candidate {
    /// The fall in the residuals' sum of squares that adding the term would bring.
    fn gain(&self) -> f64 {
        let is_independent = self.unexplained > DEPENDENT * self.squares;
        if is_independent { self.with_residuals * self.with_residuals / self.unexplained } else { 0.0 }
    }
}

pub struct Proxy {
    rotation: Rotation,
    terms: Vec<Term>,
    coefficients: Vec<f64>,
    basis: Basis,
    residuals: Vec<f64>,
}

impl Proxy {
    /// Fits the polynomial to the values at some points, each of which has every risk factor.
    pub fn fit(points: &[&[f64]], values: &[f64]) -> Result<Self> {
        let rotation = Rotation::new(points, values);
        let count = values.len();
        let factors = rotation.kept.len();
        let columns = (MAX_DEGREE + 2) * factors + MAX_TERMS;
        limits::headroom(8 * limits::STORED_VALUES.check_product(&[count, columns])?)?;
        let mut hermite = vec![vec![Vec::new(); MAX_DEGREE + 1]; factors];
        for point in points {
            for (columns, values) in hermite.iter_mut().zip(rotation.polynomials(point)) {
                columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
            }
        }
        let column = |term: &Term| {
            let mut product = vec![1.0; count];
            for (columns, &degree) in hermite.iter().zip(term).filter(|&(_, &degree)| degree > 0) {
                product.iter_mut().zip(&columns[usize::from(degree)]).for_each(|(product, value)| *product *= value);
            }
            product
        };
        let mut proxy = Self {
            rotation,
            terms: Vec::new(),
            coefficients: Vec::new(),
            basis: Basis::default(),
            residuals: values.to_vec(),
        };
        let mut candidates = Vec::<Candidate>::new();
        let mut projections = Vec::new();
        let linear = (0..=factors).map(|one| (1..=factors).map(|factor| u8::from(factor == one)).collect::<Term>());
        let power = |degree: u8| (0..factors).map(|factor| if factor == 0 { degree } else { 0 }).collect();
        let mut forced = linear.chain((2..=FORCED_DEGREE).map(power));
        while let Some(term) = forced.next().or_else(|| proxy.choose(&mut candidates)) {
            progress::report(proxy.terms.len() as f64 / (factors + MAX_TERMS) as f64)?;
            if !proxy.basis.add(column(&term)) {
                continue;
            }
            let added = &proxy.basis.columns[proxy.terms.len()];
            let projection = dot(added, &proxy.residuals);
            projections.push(projection);
            subtract(&mut proxy.residuals, projection, added);
            for candidate in &mut candidates {
                let overlap = dot(&column(&candidate.term), added);
                candidate.unexplained -= overlap * overlap;
                candidate.with_residuals -= overlap * projection;
            }
            proxy.terms.push(term);
            for term in proxy.newly_eligible() {
                let own = column(&term);
                let explained: f64 = proxy.basis.columns.iter().map(|it| dot(&own, it)).map(|it| it * it).sum();
                let squares = dot(&own, &own);
                let with_residuals = dot(&own, &proxy.residuals);
                candidates.push(Candidate { term, squares, unexplained: squares - explained, with_residuals });
            }
        }
        proxy.coefficients = times(&proxy.basis.inverse().transpose(), &projections);
        Ok(proxy)
    }

    /// The terms above the linear whose lower terms are all in, now that the last one is.
    fn newly_eligible(&self) -> Vec<Term> {
        let last = &self.terms[self.terms.len() - 1];
        let moved = |term: &Term, factor: usize, by: i8| {
            let mut term = term.clone();
            term[factor] = term[factor].saturating_add_signed(by);
            term
        };
        let is_eligible = |term: &Term| {
            (2..=MAX_DEGREE).contains(&term.iter().map(|&degree| usize::from(degree)).sum())
                && (0..term.len()).all(|factor| term[factor] == 0 || self.terms.contains(&moved(term, factor, -1)))
        };
        (0..last.len()).map(|factor| moved(last, factor, 1)).filter(is_eligible).collect()
    }

    /// Removes and gives the best candidate, unless it gains too little or the polynomial is full.
    fn choose(&self, candidates: &mut Vec<Candidate>) -> Option<Term> {
        let best = (0..candidates.len()).max_by(|&a, &b| candidates[a].gain().total_cmp(&candidates[b].gain()))?;
        let count = self.residuals.len() as f64;
        let penalty = 2.0 + 2.0 * libm::log(candidates.len() as f64);
        let is_worth_it = candidates[best].gain() > penalty * dot(&self.residuals, &self.residuals) / count;
        (is_worth_it && self.terms.len() <= self.rotation.kept.len() + MAX_TERMS).then(|| candidates.remove(best).term)
    }

    /// The numbers of the polynomial's independent factors and of its terms.
    pub fn size(&self) -> (usize, usize) {
        (self.rotation.kept.len(), self.terms.len())
    }

    fn terms_at(&self, point: &[f64]) -> impl Iterator<Item = f64> {
        let polynomials = self.rotation.polynomials(point);
        self.terms.iter().map(move |term| {
            term.iter().zip(&polynomials).map(|(&degree, values)| values[usize::from(degree)]).product()
        })
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        self.terms_at(point).zip(&self.coefficients).map(|(term, coefficient)| term * coefficient).sum()
    }

    /// The standard error of the fitted mean over some points, from the noise in its values. Only runs of `group` values need be
    /// independent of each other.
    pub fn error_of_mean(&self, points: &[&[f64]], group: usize) -> f64 {
        let mut mean = vec![0.0; self.terms.len()];
        for point in points {
            mean.iter_mut().zip(self.terms_at(point)).for_each(|(mean, term)| *mean += term / points.len() as f64);
        }
        let mut influence = vec![0.0; self.residuals.len()];
        for (weight, column) in times(&self.basis.inverse(), &mean).into_iter().zip(&self.basis.columns) {
            subtract(&mut influence, weight, column);
        }
        influence
            .chunks(group)
            .zip(self.residuals.chunks(group))
            .map(|(a, b)| dot(a, b))
            .map(|it| it * it)
            .sum::<f64>()
            .sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn finds_a_polynomial_among_dependent_and_idle_factors_within_its_error() {
        let mut stream = Stream::new(1, 0);
        let truth = |p: &[f64]| 3.0 + p[0] - 2.0 * p[1] + 0.5 * p[0] * p[1] + 0.2 * p[1] * p[1] * p[1];
        let mut point = || {
            let [x, y, idle] = [0; 3].map(|_| stream.normal());
            vec![x, 0.6 * x + y, 7.0, x - y, idle]
        };
        let points: Vec<Vec<f64>> = (0..20_000).map(|_| point()).collect();
        let points: Vec<&[f64]> = points.iter().map(Vec::as_slice).collect();
        let values: Vec<f64> = points.iter().map(|point| truth(point) + 0.1 * stream.normal()).collect();
        let proxy = Proxy::fit(&points, &values).unwrap();
        assert_eq!(proxy.size().0, 3);
        for point in &points[..20] {
            let error = proxy.error_of_mean(&[point], 1);
            assert!((proxy.at(point) - truth(point)).abs() < 4.0 * error + 0.004 && error < 0.02, "{point:?}");
        }
        assert!((proxy.error_of_mean(&points, 1) * 20_000f64.sqrt() / 0.1 - 1.0).abs() < 0.03);
    }
}
