//! How a process's normal shocks follow from named Brownian motions, so that any of them can be correlated with any other.
//!
//! A step's shock is a sum of integrals, each of a kernel against one motion. Its covariance with another is then exact
//! for a step of any length.

use super::Name;
use crate::market::Stepwise;
use esgkit_numerics::decay::Shape;
use nalgebra::DMatrix;

/// A scale that depends on the date, times a shape that depends on the time left to the end of the step.
#[derive(Clone)]
pub struct Kernel {
    pub motion: usize,
    pub scale: Stepwise,
    pub shape: Shape,
}

impl Kernel {
    /// A multiple of the motion's own increment.
    pub fn flat(motion: usize, weight: f64) -> Self {
        Self { motion, scale: Stepwise::constant(weight), shape: Shape::FLAT }
    }

    pub fn times(&self, factor: f64) -> Self {
        Self { scale: self.scale.times(factor), ..*self }
    }

    /// The integral of this kernel times the other over a period.
    fn overlap(&self, other: &Kernel, from: f64, length: f64) -> f64 {
        let changes = self.scale.changes_in(from, length).iter().chain(other.scale.changes_in(from, length));
        let mut left: Vec<f64> = changes.map(|change| from + length - change).collect();
        left.sort_by(f64::total_cmp);
        let mut total = 0.0;
        let mut near = 0.0;
        let mut so_far = 0.0;
        for far in left.into_iter().chain([length]) {
            let middle = from + length - 0.5 * (near + far);
            let whole = self.shape.overlap(other.shape, far);
            total += self.scale.at(middle) * other.scale.at(middle) * (whole - so_far);
            near = far;
            so_far = whole;
        }
        total
    }
}

/// The covariance of two shocks over a period, given the correlations of the motions.
pub fn covariance(first: &[Kernel], second: &[Kernel], correlations: &DMatrix<f64>, from: f64, length: f64) -> f64 {
    let pairs = first.iter().flat_map(|a| second.iter().map(move |b| (a, b, correlations[(a.motion, b.motion)])));
    pairs
        .filter(|&(_, _, correlation)| correlation != 0.0)
        .map(|(a, b, correlation)| correlation * a.overlap(b, from, length))
        .sum()
}

/// Whether these kernels differ between a step and the one before it.
pub fn changes_at<'a>(kernels: impl IntoIterator<Item = &'a Kernel>, from: f64, length: f64) -> bool {
    from == 0.0 || kernels.into_iter().any(|kernel| !kernel.scale.changes_in(from - length, 2.0 * length).is_empty())
}

/// One of a process's normal channels.
#[derive(Clone)]
pub struct Driven {
    pub channel: usize,
    pub kernels: Vec<Kernel>,
    /// Whether the process takes it with variance 1, or at its own size.
    pub is_standard: bool,
}

impl Driven {
    pub fn standard(channel: usize, kernels: Vec<Kernel>) -> Self {
        Self { channel, kernels, is_standard: true }
    }
}

#[derive(Clone)]
pub struct Drivers {
    /// What each motion adds to its part's name, such as `_x`. An empty one takes the part's name alone.
    pub suffixes: Vec<Name>,
    /// The correlations of the motions, which the model's own parameters decide.
    pub correlations: DMatrix<f64>,
    /// The driven channels are in order. Those that are left out are independent of everything.
    pub driven: Vec<Driven>,
}

impl Drivers {
    /// One motion, which gives channel 0 a standard normal.
    pub fn single(scale: Stepwise) -> Self {
        let driven = vec![Driven::standard(0, vec![Kernel { motion: 0, scale, shape: Shape::FLAT }])];
        Self { suffixes: vec!["".into()], correlations: DMatrix::identity(1, 1), driven }
    }

    pub fn pair(suffixes: [&'static str; 2], correlation: f64, driven: Vec<Driven>) -> Self {
        let correlations = DMatrix::from_row_slice(2, 2, &[1.0, correlation, correlation, 1.0]);
        Self { suffixes: suffixes.map(Name::from).into(), correlations, driven }
    }
}
