//! The intervals of every window of one term, condensed into far fewer points that give the same gamma-weighted sums.
//!
//! An interval's weight is smooth in its log forward and in the term left. So that plane is cut into cells, half a
//! standard deviation high and a quarter of the term wide, and each interval is shared among its cell's Chebyshev
//! nodes by Lagrange's polynomials. The nodes then serve every strike and variance.
//!
//! Those polynomials are linear in the powers of an interval's height in its cell, so only the powers are added up.

use super::History;
use super::hedging::{Sums, gamma_weight};
use super::section::{CrossSection, Eight, Moments};
use esgkit_numerics::lanes::{Backend, Pack, Row, WIDTH};
use esgkit_numerics::{Result, progress};
use std::ops::Range;

/// The nodes along each side of a cell: one to a lane.
const NODES: usize = 8;
/// A cell's height, in standard deviations over the term left.
const HEIGHT: f64 = 0.5;
/// Terms left below this are too few to interpolate between.
const SHORTEST_BAND: usize = 48;
/// Beyond this many cells' height, a path is too uneven to gain from them.
const MAX_CELLS: f64 = 1e5;
/// This many rows are reserved, which is enough for most terms, since a list that grows is copied.
const USUAL_ROWS: usize = 1 << 10;

/// Chebyshev's nodes from -1/2 to 1/2, and Lagrange's polynomials on them.
struct Nodes {
    places: [f64; NODES],
    /// The coefficients of each power, highest first, in each node's polynomial.
    coefficients: [[f64; NODES]; NODES],
}

impl Nodes {
    fn new() -> Self {
        let places: [f64; NODES] =
            std::array::from_fn(|node| -0.5 * libm::cos(std::f64::consts::PI * (node as f64 + 0.5) / NODES as f64));
        let polynomial = |node: usize| {
            let mut product = vec![1.0];
            for other in (0..NODES).filter(|&other| other != node).map(|other| places[other]) {
                product.push(0.0);
                (1..product.len()).rev().for_each(|i| product[i] -= other * product[i - 1]);
                product.iter_mut().for_each(|coefficient| *coefficient /= places[node] - other);
            }
            product
        };
        let polynomials: [Vec<f64>; NODES] = std::array::from_fn(polynomial);
        let coefficients = std::array::from_fn(|power| polynomials.each_ref().map(|polynomial| polynomial[power]));
        Self { places, coefficients }
    }

    /// Each node's share of a point at this distance from the middle.
    #[inline(always)]
    fn shares<S: Backend>(&self, simd: S, distance: f64) -> Eight<S> {
        let mut sum = Eight::load(simd, &self.coefficients[0]);
        for coefficients in &self.coefficients[1..] {
            sum = sum.mul_add(distance, Eight::load(simd, coefficients));
        }
        sum
    }

    /// Each node's share of points whose distances have these sums of powers.
    #[inline(always)]
    fn shares_of_all<S: Backend>(&self, powers: Eight<S>) -> Eight<S> {
        let mut sum = Eight::splat(powers.simd(), 0.0);
        for (power, coefficients) in self.coefficients.iter().rev().enumerate() {
            sum = Eight::load(powers.simd(), coefficients).mul_add(powers.lane(power), sum);
        }
        sum
    }
}

/// A row of weighted points in the plane.
#[derive(Clone, Default)]
struct Points {
    log_forwards: Row,
    left: Row,
    /// `1 / sqrt(left)`, and 0 in the padding.
    over_root: Row,
    /// The intervals that each point stands for, and the sum of their squared returns.
    counts: Row,
    squares: Row,
}

/// A term's points, in groups of eight that share a term left.
pub struct Condensed {
    rows: Vec<Points>,
    count: usize,
}

/// A column of cells: those of some consecutive terms left. Each has moments for each node along the term.
struct Band<S: Backend> {
    terms: Range<usize>,
    height: f64,
    /// The number of the first of `cells`, counted from a log forward of 0.
    first: i64,
    cells: Vec<[Moments<S>; NODES]>,
}

impl<S: Backend> Band<S> {
    /// The band whose longest term left is this one.
    fn from_longest(left: usize, variance: f64) -> Self {
        let shortest = if left < SHORTEST_BAND { left } else { left - left / 5 };
        let height = HEIGHT * (variance * shortest as f64).sqrt();
        Self { terms: shortest..left + 1, height, first: 0, cells: Vec::new() }
    }

    /// The nodes along the term. A band of one term needs one.
    fn width(&self) -> usize {
        self.terms.len().min(NODES)
    }

    /// Takes in the cells of one term left, which start at the number `first`.
    #[inline(always)]
    fn add(&mut self, simd: S, nodes: &Nodes, left: usize, first: i64, cells: &[Moments<S>]) {
        let blank = [[Eight::splat(simd, 0.0); 2]; NODES];
        if self.cells.is_empty() || first < self.first {
            let missing = if self.cells.is_empty() { 0 } else { (self.first - first) as usize };
            self.cells.splice(..0, std::iter::repeat_n(blank, missing));
            self.first = first;
        }
        let offset = (first - self.first) as usize;
        if self.cells.len() < offset + cells.len() {
            self.cells.resize(offset + cells.len(), blank);
        }
        let mut shares = [1.0; NODES];
        let width = self.width();
        if width > 1 {
            let distance = (left - self.terms.start) as f64 / (self.terms.len() - 1) as f64 - 0.5;
            nodes.shares(simd, distance).store(&mut shares);
        }
        for (totals, [count, square]) in self.cells[offset..].iter_mut().zip(cells) {
            for (total, &share) in totals.iter_mut().zip(&shares).take(width) {
                *total = [count.mul_add(share, total[0]), square.mul_add(share, total[1])];
            }
        }
    }
}

impl Condensed {
    /// The points of the windows that start every `step` prices, for variances per period near this one.
    #[inline(always)]
    pub fn new<S: Backend>(simd: S, history: &History, step: usize, length: usize, variance: f64) -> Result<Self> {
        let nodes = Nodes::new();
        let mut section = CrossSection::new(history, step, length);
        let mut points = Self { rows: Vec::with_capacity(USUAL_ROWS), count: 0 };
        let mut longest = length;
        while longest > 0 {
            let mut band = Band::from_longest(longest, variance);
            for left in band.terms.clone().rev() {
                if left % 64 == 0 {
                    progress::report(1.0 - left as f64 / length as f64)?;
                }
                let (first, count) = section.advance(simd, left, band.height);
                let is_fewer = count * ((NODES * band.width()) as f64) < (section.windows * band.terms.len()) as f64;
                if is_fewer && first.abs() + count <= MAX_CELLS {
                    band.add(simd, &nodes, left, first as i64, section.moments(simd, first, count as usize));
                } else {
                    points.take_section(simd, &section, left);
                }
            }
            points.take_band(simd, &band, &nodes);
            longest = band.terms.start - 1;
        }
        Ok(points)
    }

    #[inline(always)]
    fn push<S: Backend>(&mut self, log_forwards: Eight<S>, left: f64, [counts, squares]: [Eight<S>; 2]) {
        let row = self.count / WIDTH;
        let lane = self.count % WIDTH;
        self.rows.resize_with(row + 1, Points::default);
        let points = &mut self.rows[row];
        log_forwards.store(&mut points.log_forwards[lane..]);
        points.left[lane..][..8].fill(left);
        points.over_root[lane..][..8].fill(1.0 / left.sqrt());
        counts.store(&mut points.counts[lane..]);
        squares.store(&mut points.squares[lane..]);
        self.count += 8;
    }

    /// Takes the intervals as they are.
    #[inline(always)]
    fn take_section<S: Backend>(&mut self, simd: S, section: &CrossSection<S>, left: usize) {
        let lanes = Eight::load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        for at in (0..section.windows).step_by(8) {
            let (log_forwards, squares) = section.intervals(simd, at);
            let counts = lanes.below((section.windows - at) as f64).select(1.0, 0.0);
            self.push(log_forwards, left as f64, [counts, counts * squares]);
        }
    }

    #[inline(always)]
    fn take_band<S: Backend>(&mut self, simd: S, band: &Band<S>, nodes: &Nodes) {
        for (number, cell) in (band.first..).zip(&band.cells) {
            let log_forwards = (Eight::load(simd, &nodes.places) + number as f64) * band.height;
            for (&[counts, squares], along) in cell.iter().zip(nodes.places).take(band.width()) {
                if counts.abs().above(0.0).any() {
                    let left = band.terms.start as f64 + (along + 0.5) * (band.terms.len() - 1) as f64;
                    self.push(log_forwards, left, [nodes.shares_of_all(counts), nodes.shares_of_all(squares)]);
                }
            }
        }
    }

    /// What the windows' own sums would add up to.
    #[inline(always)]
    pub fn sums<S: Backend>(&self, simd: S, log_strike: f64, variance: f64) -> Sums {
        let mut sums = [Pack::splat(simd, 0.0); 4];
        for points in &self.rows {
            let x = Pack::load(simd, &points.log_forwards) - log_strike;
            let left = Pack::load(simd, &points.left);
            let over_root = Pack::load(simd, &points.over_root);
            let (weight, slope) = gamma_weight(x, left, over_root, variance);
            let counts = Pack::load(simd, &points.counts);
            let squares = Pack::load(simd, &points.squares);
            sums = [
                weight.mul_add(counts, sums[0]),
                weight.mul_add(squares, sums[1]),
                slope.mul_add(counts, sums[2]),
                slope.mul_add(squares, sums[3]),
            ];
        }
        [sums[0].sum(), sums[1].sum(), 0.5 * sums[2].sum(), 0.5 * sums[3].sum()]
    }

    /// Whether these sums, at this share of the variance that the cells were sized for, are as good as the windows'.
    /// A narrower weight, or one that reaches the prices only with its tail, bends too much within a cell.
    pub fn is_faithful([weight, _, weight_slope, _]: Sums, share: f64) -> bool {
        let mean_square_distance = 2.0 * weight_slope / weight;
        weight > 0.0 && 2.0 + mean_square_distance.max(0.0) < 6.0 * share
    }
}
