//! The workbook's random numbers, for a row of scenarios: three linear congruential generators, two of which make a uniform
//! while the third shuffles a table of them, and Acklam's approximation to the normal quantile.
//!
//! Every product is below 2^53, so doubles hold the generators exactly.

use esgkit_core::model::tile::Strip;
use esgkit_numerics::lanes::{Backend, Pack, ROUNDER, Row, WIDTH};

const TABLE: usize = 97;
/// The rows of one stream's state: the three generators, and then the table.
pub const SLOTS: usize = 3 + TABLE;

/// A linear congruential generator.
struct Congruence {
    multiplier: f64,
    increment: f64,
    modulus: f64,
}

const COARSE: Congruence = Congruence { multiplier: 7141.0, increment: 54773.0, modulus: 259_200.0 };
const FINE: Congruence = Congruence { multiplier: 8121.0, increment: 28411.0, modulus: 134_456.0 };
const SHUFFLE: Congruence = Congruence { multiplier: 4561.0, increment: 51349.0, modulus: 243_000.0 };

/// Acklam's polynomials, to the workbook's digits and with the highest power first.
const CENTRE_NUMERATOR: [f64; 6] =
    [-39.6968302866538, 220.946098424521, -275.928510446969, 138.357751867269, -30.6647980661472, 2.50662827745924];
const CENTRE_DENOMINATOR: [f64; 6] =
    [-54.4760987982241, 161.585836858041, -155.698979859887, 66.8013118877197, -13.2806815528857, 1.0];
const TAIL_NUMERATOR: [f64; 6] = [
    -0.00778489400243029,
    -0.322396458041136,
    -2.40075827716184,
    -2.54973253934373,
    4.37466414146497,
    2.93816398269878,
];
const TAIL_DENOMINATOR: [f64; 5] = [0.00778469570904146, 0.32246712907004, 2.445134137143, 3.75440866190742, 1.0];
const TAIL_PROBABILITY: f64 = 0.02425;

/// The whole part of a whole number over `divisor`, plus [`ROUNDER`]. The offset keeps it clear of a tie.
#[inline(always)]
fn biased_quotient<S: Backend>(whole: Pack<S>, divisor: f64) -> Pack<S> {
    (whole - 0.5 * (divisor - 1.0)).mul_add(1.0 / divisor, ROUNDER)
}

#[inline(always)]
fn remainder<S: Backend>(whole: Pack<S>, modulus: f64) -> Pack<S> {
    (biased_quotient(whole, modulus) - ROUNDER).mul_add(-modulus, whole)
}

#[inline(always)]
fn next<S: Backend>(value: Pack<S>, Congruence { multiplier, increment, modulus }: Congruence) -> Pack<S> {
    remainder(value.mul_add(multiplier, increment), modulus)
}

/// The workbook's rounded reciprocals can take this just past 1, from where it is reflected.
#[inline(always)]
fn uniform<S: Backend>(coarse: Pack<S>, fine: Pack<S>) -> Pack<S> {
    let value = (coarse + fine * 0.0000074373773) * 0.0000038580247;
    value.above(1.0).select(2.0 - value, value)
}

#[inline(always)]
fn normal<S: Backend>(uniform: Pack<S>) -> Pack<S> {
    // This is just under the smallest uniform above 0.
    const MIN_PROBABILITY: f64 = 1e-11;
    let offset = uniform - 0.5;
    let probability = uniform.at_most(1.0 - uniform);
    let square = offset * offset;
    let depth = (probability.at_least(MIN_PROBABILITY).ln() * -2.0).sqrt();
    let is_tail = probability.below(TAIL_PROBABILITY);
    let lower = depth.polynomial(&TAIL_NUMERATOR);
    let numerator =
        is_tail.select(offset.below(0.0).select(lower, -lower), square.polynomial(&CENTRE_NUMERATOR) * offset);
    numerator / is_tail.select(depth.polynomial(&TAIL_DENOMINATOR), square.polynomial(&CENTRE_DENOMINATOR))
}

#[inline(always)]
pub fn seed<S: Backend>(simd: S, seeds: &Row, state: &mut [Row]) {
    let first = next(COARSE.increment - Pack::load(simd, seeds), COARSE);
    let mut coarse = next(first, COARSE);
    let mut fine = remainder(first, FINE.modulus);
    remainder(coarse, SHUFFLE.modulus).store(&mut state[2]);
    for entry in &mut state[3..SLOTS] {
        coarse = next(coarse, COARSE);
        fine = next(fine, FINE);
        uniform(coarse, fine).store(entry);
    }
    coarse.store(&mut state[0]);
    fine.store(&mut state[1]);
}

/// Draws a normal for each channel in turn, step after step.
#[inline(always)]
pub fn draw<S: Backend>(simd: S, state: &mut [Row], channels: &mut [Strip], steps: usize) {
    let (generators, table) = state[..SLOTS].split_at_mut(3);
    let mut places = Row::default();
    let mut fresh = Row::default();
    let mut coarse = Pack::load(simd, &generators[0]);
    let mut fine = Pack::load(simd, &generators[1]);
    let mut shuffle = Pack::load(simd, &generators[2]);
    for step in 0..steps {
        for channel in channels.iter_mut() {
            coarse = next(coarse, COARSE);
            fine = next(fine, FINE);
            shuffle = next(shuffle, SHUFFLE);
            biased_quotient(shuffle * TABLE as f64, SHUFFLE.modulus).store(&mut places);
            uniform(coarse, fine).store(&mut fresh);
            let drawn = &mut channel[step].0;
            for lane in 0..WIDTH {
                let entry = &mut table[usize::from(places.0[lane].to_bits() as u8)].0[lane];
                drawn[lane] = std::mem::replace(entry, fresh.0[lane]);
            }
        }
    }
    for (row, value) in generators.iter_mut().zip([coarse, fine, shuffle]) {
        value.store(row);
    }
    for channel in channels {
        for row in &mut channel[..steps] {
            normal(Pack::load(simd, row)).store(row);
        }
    }
}
