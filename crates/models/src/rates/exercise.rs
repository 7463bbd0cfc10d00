//! A put, struck at 1, on payments whose prices are lognormal in two independent normals.
//!
//! The normals are turned so that one follows the gradient of the payments' sum. Along it the exercise boundary is a
//! root, and the value a sum of normal probabilities. Across it the value varies so little that a few nodes integrate it.

use super::gaussian::{Pair, dot};
use esgkit_numerics::lanes::{Backend, Isa, Lanes, dispatch};
use esgkit_numerics::normal;
use once_cell::sync::Lazy;

/// A payment's forward value, and what each normal takes off its logarithm.
#[derive(Clone, Copy)]
pub struct Payment {
    pub amount: f64,
    pub exposure: Pair,
}

/// Points of a standard normal, with their weights.
pub type Nodes = [(f64, f64)];

/// One node serves payments that depend on one normal.
pub const ONE_NODE: &Nodes = &[(0.0, 1.0)];
/// Gauss and Hermite's rule, which is exact to rounding at the money for any parameters that a market gives.
pub const FOUR_NODES: &Nodes = &[
    (-0.741_963_784_302_725_9, 0.454_124_145_231_931_5),
    (0.741_963_784_302_725_9, 0.454_124_145_231_931_5),
    (-2.334_414_218_338_977_3, 0.045_875_854_768_068_51),
    (2.334_414_218_338_977_3, 0.045_875_854_768_068_51),
];
/// The trapezium rule, which serves any strike and parameters.
pub static MANY_NODES: Lazy<Vec<(f64, f64)>> = Lazy::new(|| {
    (-34..=34).map(|index| 0.25 * f64::from(index)).map(|node| (node, 0.25 * normal::density(node))).collect()
});

/// Beyond this many deviations, exercise is certain or impossible.
const REACH: f64 = 12.0;

/// The put's forward value. `slopes` receives its derivative by each payment's exposure.
pub fn put(isa: Isa, payments: &[Payment], nodes: &Nodes, slopes: &mut Vec<Pair>) -> f64 {
    let gradient = [0, 1].map(|normal| payments.iter().map(|it| it.amount * it.exposure[normal]).sum::<f64>());
    let size = dot(gradient, gradient).sqrt();
    let total = payments.iter().map(|it| it.amount).sum::<f64>();
    // Where negative coupons outweigh the principal, the sum still ends up falling with the last payment.
    let sign = payments.last().map_or(1.0, |last| dot(gradient, last.exposure).signum());
    let along = if size > 1e-150 { gradient.map(|part| sign * part / size) } else { [1.0, 0.0] };
    let across = [-along[1], along[0]];
    let mut blocks = vec![Block::default(); payments.len().div_ceil(8)];
    for (index, Payment { amount, exposure }) in payments.iter().enumerate() {
        let block = &mut blocks[index / 8];
        let lane = index % 8;
        block.amount[lane] = *amount;
        block.along[lane] = dot(*exposure, along);
        block.across[lane] = dot(*exposure, across);
    }
    let guess = ((total - 1.0) / size.max(1e-150)).clamp(-REACH, REACH);
    let value = dispatch!(isa, simd => integrate(simd, &mut blocks, nodes, guess));
    slopes.clear();
    slopes.extend((0..payments.len()).map(|index| {
        let block = &blocks[index / 8];
        let lane = index % 8;
        [0, 1].map(|normal| block.by_along[lane] * along[normal] + block.by_across[lane] * across[normal])
    }));
    value.max(1.0 - total).max(0.0)
}

/// Eight payments in the turned normals. Spare lanes pay nothing.
#[derive(Clone, Default)]
struct Block {
    amount: [f64; 8],
    along: [f64; 8],
    across: [f64; 8],
    /// The forward value, given the normal across.
    given: [f64; 8],
    by_along: [f64; 8],
    by_across: [f64; 8],
}

#[inline(always)]
fn load<S: Backend>(simd: S, values: &[f64; 8]) -> Lanes<S, 1> {
    Lanes::load(simd, values)
}

/// A price that starts at `forward`, once a normal to which it has this exposure is known.
#[inline(always)]
fn moved<S: Backend>(forward: Lanes<S, 1>, exposure: Lanes<S, 1>, normal: f64) -> Lanes<S, 1> {
    forward * (exposure * exposure.mul_add(-0.5, -normal)).exp()
}

#[inline(always)]
fn integrate<S: Backend>(simd: S, blocks: &mut [Block], nodes: &Nodes, mut boundary: f64) -> f64 {
    let mut value = 0.0;
    for &(node, weight) in nodes {
        for block in blocks.iter_mut() {
            moved(load(simd, &block.amount), load(simd, &block.across), node).store(&mut block.given);
        }
        boundary = root(simd, blocks, boundary);
        let mut paid = Lanes::splat(simd, 0.0);
        let density = weight * normal::density(boundary);
        for block in blocks.iter_mut() {
            let given = load(simd, &block.given);
            let along = load(simd, &block.along);
            let share = given * (-boundary - along).normal_cdf();
            paid += share;
            moved(given, along, boundary).mul_add(density, load(simd, &block.by_along)).store(&mut block.by_along);
            (share * weight)
                .mul_add(load(simd, &block.across) + node, load(simd, &block.by_across))
                .store(&mut block.by_across);
        }
        value += weight * (normal::cdf(-boundary) - paid.sum());
    }
    value
}

/// Where the payments are worth 1, by Newton's method within a shrinking bracket. The value is stationary there, so a
/// rough root serves.
#[inline(always)]
fn root<S: Backend>(simd: S, blocks: &[Block], mut at: f64) -> f64 {
    let mut low = -2.0 * REACH;
    let mut high = REACH;
    for _ in 0..80 {
        let mut total = Lanes::splat(simd, 0.0);
        let mut fall = Lanes::splat(simd, 0.0);
        for block in blocks {
            let price = moved(load(simd, &block.given), load(simd, &block.along), at);
            total += price;
            fall = price.mul_add(load(simd, &block.along), fall);
        }
        let total = total.sum();
        let fall = fall.sum();
        (low, high) = if total > 1.0 { (at, high) } else { (low, at) };
        let step = libm::log(total) * total / fall;
        if step.abs() < 1e-5 {
            return at + step;
        }
        at = if low < at + step && at + step < high { at + step } else { 0.5 * (low + high) };
        if high - low < 1e-9 {
            break;
        }
    }
    at
}

/// The lower factor of the factors' covariance, as each factor's exposure to the two normals.
pub fn exposures([[xx, xy], [_, yy]]: [Pair; 2]) -> [Pair; 2] {
    let shared = if xx > 0.0 { xy / xx.sqrt() } else { 0.0 };
    [[xx.sqrt(), 0.0], [shared, (yy - shared * shared).max(0.0).sqrt()]]
}

/// A bond's exposure, from its loadings on the factors.
pub fn exposure(of_factors: [Pair; 2], loadings: Pair) -> Pair {
    [0, 1].map(|normal| loadings[0] * of_factors[0][normal] + loadings[1] * of_factors[1][normal])
}
