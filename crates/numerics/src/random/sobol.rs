//! Scrambled Sobol shocks, laid over a fixed span of steps by a Brownian bridge.
//!
//! The bridge ranks a channel's normals by how much of its path they decide. The first ranks of the first channels take
//! Sobol's coordinates, by a rule that does not depend on how many channels there are. The rest stay pseudo-random.

use super::philox::{Keys, LOW};
use super::shocks::{Shock, Source};
use crate::lanes::{Backend, Isa, Lookahead, Pack, Row, WIDTH, dispatch};
use once_cell::sync::Lazy;
use sobol::params::JoeKuoD6;

const DIMENSIONS: usize = 1000;
/// So many channels are interleaved for so many ranks. Each later channel then has as many ranks as there were of those.
const FIRST_CHANNELS: usize = 8;
const FIRST_RANKS: usize = 64;
/// The scrambles' keys come from this channel of the stream.
const KEY_CHANNEL: u64 = LOW - 1;

/// Joe and Kuo's direction numbers, with their bits reversed.
static DIRECTIONS: Lazy<Vec<Vec<u32>>> = Lazy::new(|| {
    let mut directions = sobol::Sobol::<u32>::init_direction_vals(DIMENSIONS, 32, &JoeKuoD6::standard());
    directions.iter_mut().flatten().for_each(|number| *number = number.reverse_bits());
    directions
});

/// The normal quantile of `1 - p`, in powers of `(ln(-ln p) - 1.4) / 1.8`: interpolated at Chebyshev nodes.
const QUANTILE: [f64; 16] = [
    3.765308065339923e-09,
    -1.0964868124574423e-08,
    -4.5890828914707527e-08,
    1.3552971722674556e-07,
    4.0653179667060613e-07,
    -1.0084401651511143e-06,
    1.1722146098236408e-07,
    4.394096234250355e-05,
    0.00029026894991446284,
    0.0019286259593123134,
    0.013949351063810678,
    0.08069662724108917,
    0.3430427476261496,
    1.0850166440653486,
    2.9516062298356367,
    2.1122614779432607,
];

/// A point of the path that is drawn between two that are known.
struct Knot {
    at: usize,
    ends: [usize; 2],
    weights: [f64; 2],
    deviation: f64,
}

pub struct Sobol {
    seed: u64,
    /// The scenarios in each independent scramble.
    pub points: usize,
    /// The steps that the bridge covers.
    pub span: usize,
    /// In order of rank.
    bridge: Vec<Knot>,
}

impl Sobol {
    pub fn new(seed: u64, points: usize, span: usize) -> Self {
        let mut bridge = vec![Knot { at: span, ends: [0, 0], weights: [0.0; 2], deviation: (span as f64).sqrt() }];
        let mut gaps = std::collections::VecDeque::from([[0, span]]);
        while let Some(ends @ [left, right]) = gaps.pop_front() {
            if right - left > 1 {
                let at = left.midpoint(right);
                let weights = [right - at, at - left].map(|length| length as f64 / (right - left) as f64);
                bridge.push(Knot { at, ends, weights, deviation: (weights[0] * (at - left) as f64).sqrt() });
                gaps.extend([[left, at], [at, right]]);
            }
        }
        Self { seed, points, span, bridge }
    }

    /// The rows that [`Sobol::fill`] needs for a channel.
    pub fn rows(&self) -> usize {
        (self.span + 1).next_multiple_of(4)
    }

    /// Gives a normal channel's shock at each step of the span, for the row of scenarios from `first`.
    pub fn fill(&self, isa: Isa, source: &Source, first: u64, channel: usize, normals: &mut [Row], steps: &mut [Row]) {
        source.fill(isa, (channel as u32, Shock::Normal), 0, normals, &mut Lookahead::default());
        dispatch!(isa, simd => {
            for (rank, row) in normals.iter_mut().enumerate().take(self.span) {
                let Some(dimension) = dimension(channel, rank) else { break };
                quantile(Pack::load(simd, &self.uniforms(first, dimension))).store(row);
            }
            self.build(simd, normals, steps);
        });
    }

    #[inline(always)]
    fn uniforms(&self, first: u64, dimension: usize) -> [f64; WIDTH] {
        let points = self.points as u64;
        let (scramble, offset) = (first / points, (first % points) as u32);
        // A row of scenarios may run into the next scramble.
        let keys = [0, 1].map(|next| {
            let number = scramble.wrapping_add(next);
            Keys::new(self.seed).encrypt([number, dimension as u64, number >> 32, KEY_CHANNEL]).map(|word| word as u32)
        });
        let mut words = [0u32; WIDTH];
        for (bit, direction) in DIRECTIONS[dimension].iter().enumerate().take(points.ilog2() as usize) {
            for (lane, word) in (0..).zip(&mut words) {
                *word ^= direction * ((offset + lane) >> bit & 1);
            }
        }
        let mut uniforms = [0.0; WIDTH];
        for ((lane, word), uniform) in (0..).zip(words).zip(&mut uniforms) {
            let [shift, factor, ..] = keys[usize::from(u64::from(offset + lane) >= points)];
            *uniform = (f64::from(scrambled(word, shift, factor).reverse_bits()) + 0.5) / (1u64 << 32) as f64;
        }
        uniforms
    }

    /// Builds the path in `steps`, and then leaves its increments there.
    #[inline(always)]
    fn build<S: Backend>(&self, simd: S, normals: &[Row], steps: &mut [Row]) {
        steps[0].fill(0.0);
        for (Knot { at, ends, weights, deviation }, normal) in self.bridge.iter().zip(normals) {
            let between =
                Pack::load(simd, &steps[ends[0]]).mul_add(weights[0], Pack::load(simd, &steps[ends[1]]) * weights[1]);
            Pack::load(simd, normal).mul_add(*deviation, between).store(&mut steps[*at]);
        }
        for step in 0..self.span {
            (Pack::load(simd, &steps[step + 1]) - Pack::load(simd, &steps[step])).store(&mut steps[step]);
        }
    }
}

fn dimension(channel: usize, rank: usize) -> Option<usize> {
    let dimension = match channel.checked_sub(FIRST_CHANNELS) {
        None => (rank < FIRST_RANKS).then_some(rank * FIRST_CHANNELS + channel),
        Some(later) => (rank < FIRST_CHANNELS).then_some((FIRST_RANKS + later) * FIRST_CHANNELS + rank),
    };
    dimension.filter(|&dimension| dimension < DIMENSIONS)
}

/// A nested scramble of reversed bits: each changes as a function of those below it, as in Burley, *Practical
/// hash-based Owen scrambling*. The multipliers are Vegdahl's. A uniform `shift` makes every word uniform.
#[inline(always)]
fn scrambled(mut word: u32, shift: u32, factor: u32) -> u32 {
    word ^= word.wrapping_mul(0x3d20_adea);
    word = word.wrapping_add(shift).wrapping_mul(factor | 1);
    word ^= word.wrapping_mul(0x0552_6c56);
    word ^ word.wrapping_mul(0x53a2_2864)
}

/// To about 1e-11, for probabilities no nearer to 0 or 1 than `2^-33`.
#[inline(always)]
fn quantile<S: Backend>(probability: Pack<S>) -> Pack<S> {
    let tail = probability.at_most(1.0 - probability);
    let distance = (((-tail.ln()).ln() - 1.4) * (1.0 / 1.8)).polynomial(&QUANTILE);
    probability.below(0.5).select(-distance, distance)
}
