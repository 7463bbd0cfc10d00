//! All the strikes of one term from one set of values of the characteristic function, for calibration.
//!
//! Lewis's integral along `Im u = -1/2` is summed by the trapezoid rule. By Poisson's summation formula a step of
//! `2 pi / L` adds to each option those whose log strikes lie multiples of `L` away. Their intrinsic parts are taken off
//! exactly, and `L` is chosen from the model's moments so that their time values are negligible.
//!
//! The lanes hold nodes while the function is found, and options while it is summed.

use super::complex::{BLOCK, Complexes, Reals};
use super::parameters::{DIFFUSION, Heston, VALUE, Valuation};
use super::{line, single};
use esgkit_core::market::quotes::Quote;
use esgkit_numerics::lanes::{Backend, Isa, dispatch};
use libm::{expm1, log};
use std::f64::consts::{PI, TAU};

/// Minus the log of the error that is allowed in a value.
const DIGITS: f64 = 30.0;
/// A smaller value has too few sound digits, and is priced alone.
const SMALLEST: f64 = 1e-7;
/// About what pricing one option alone costs.
const NODES_PER_OPTION: usize = 1500;
const MAX_NODES: usize = 1 << 16;
const LANE_NUMBERS: [f64; BLOCK] = [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

/// The real and imaginary parts of a block of weighted nodes: of the function, and then of each derivative.
pub type Nodes = [[[f64; BLOCK]; 2]; 9];

/// The quotes of one term.
pub struct Smile<'a> {
    quotes: &'a [Quote],
    /// The logs of the strikes, with zeros to fill the last block.
    log_strikes: Vec<f64>,
}

impl<'a> Smile<'a> {
    pub fn new(quotes: &'a [Quote]) -> Self {
        let mut log_strikes: Vec<f64> = quotes.iter().map(|quote| log(quote.moneyness)).collect();
        log_strikes.resize(quotes.len().next_multiple_of(BLOCK), 0.0);
        Self { quotes, log_strikes }
    }

    /// Appends the values of the options that are out of the money. `nodes` is scratch.
    pub fn value(&self, model: &Heston, isa: Isa, nodes: &mut Vec<Nodes>, values: &mut Vec<Valuation>) -> Option<()> {
        let first = values.len();
        self.value_together(model, isa, nodes, values);
        values.resize(first + self.quotes.len(), [0.0; 9]);
        for (value, quote) in values[first..].iter_mut().zip(self.quotes) {
            if !(SMALLEST..=1.0).contains(&value[VALUE]) {
                *value = single::value::<true>(model, quote.years, quote.moneyness)?;
            }
        }
        Some(())
    }

    /// Appends nothing if the integral needs too many nodes.
    fn value_together(&self, model: &Heston, isa: Isa, nodes: &mut Vec<Nodes>, values: &mut Vec<Valuation>) {
        let years = self.quotes[0].years;
        let count = self.quotes.len();
        let lowest = self.log_strikes[0].min(0.0);
        let highest = self.log_strikes[count - 1].max(0.0);
        let mean_return = model.jumps.map_or(0.0, |jumps| jumps.mean_return());
        let [below, above] = dispatch!(isa, simd => cutoffs(simd, model, mean_return, years));
        let period = (below + highest).max(above - lowest).max(2.0 * (highest - lowest));
        let step = TAU / period;
        let most = (NODES_PER_OPTION * count).min(MAX_NODES);
        if !dispatch!(isa, simd => fill(simd, model, mean_return, years, step, most, nodes)) {
            return;
        }
        let images = 1.0 / expm1(0.5 * period);
        for (quotes, log_strikes) in self.quotes.chunks(BLOCK).zip(self.log_strikes.chunks(BLOCK)) {
            let sums = match model.jumps {
                None => dispatch!(isa, simd => sum::<_, 6>(simd, nodes, step, log_strikes)),
                Some(_) => dispatch!(isa, simd => sum::<_, 9>(simd, nodes, step, log_strikes)),
            };
            values.extend(quotes.iter().enumerate().map(|(lane, &Quote { moneyness, .. })| {
                let root = moneyness.sqrt();
                let mut valuation: Valuation = std::array::from_fn(|i| -sums[i][lane] * root);
                valuation[VALUE] += moneyness.min(1.0) + (1.0 + moneyness) * images;
                valuation
            }));
        }
    }
}

/// The log strikes below and above the money beyond which time values are negligible, by Chernoff's bound.
#[inline(always)]
fn cutoffs<S: Backend>(simd: S, model: &Heston, mean_return: f64, years: f64) -> [f64; 2] {
    // The best distance from 1/2 is at most a lognormal's. Any distance gives a bound, and one of 1/2 gives `2 DIGITS`.
    let variance = (model.mean_variance(years) + model.jump_variance()) * years;
    let span = log((2.0 * DIGITS / variance).sqrt().clamp(1.0, 1e6) / 0.5);
    let distances = ((Reals::load(simd, &LANE_NUMBERS) + 1.0) * (span / BLOCK as f64)).exp() * 0.5;
    let mut cutoffs = [2.0 * DIGITS; 2];
    for (cutoff, side) in cutoffs.iter_mut().zip([-1.0, 1.0]) {
        let bounds = (line::log_moment(model, mean_return, years, distances.mul_add(side, 0.5)) + DIGITS) / distances;
        for lane in 0..BLOCK {
            *cutoff = cutoff.min(bounds.lane(lane));
        }
    }
    cutoffs
}

/// Finds nodes until the rest are negligible, and says whether that was within `most`.
#[inline(always)]
fn fill<S: Backend>(
    simd: S,
    model: &Heston,
    mean_return: f64,
    years: f64,
    step: f64,
    most: usize,
    nodes: &mut Vec<Nodes>,
) -> bool {
    nodes.clear();
    for first in (0..most).step_by(BLOCK) {
        let places = Reals::load(simd, &LANE_NUMBERS) + first as f64;
        let x = places * step;
        let (mut exponent, slopes) = line::diffusion(model, years, x);
        let mut ceiling = exponent.re;
        let mut jump_slopes = None;
        if let Some(jumps) = &model.jumps {
            let (added, slopes, bound) = line::jumps(jumps, mean_return, years, x);
            exponent = exponent + added;
            jump_slopes = Some(slopes);
            ceiling += bound;
        }
        let weights = places.below(0.5).select(0.5 * step / PI, step / PI) / x.mul_add(x, 0.25);
        let value = exponent.exponential().times(weights);
        nodes.push([[[0.0; BLOCK]; 2]; 9]);
        let block = &mut nodes[first / BLOCK];
        store(value, &mut block[0]);
        for i in 0..DIFFUSION {
            store(value * slopes[i], &mut block[1 + i]);
        }
        if let Some(slopes) = jump_slopes {
            for i in 0..3 {
                store(value * slopes[i], &mut block[1 + DIFFUSION + i]);
            }
        }
        // The terms fall at least as `1 / x^2`, which bounds the sum of the rest.
        if (ceiling.exp() * weights * places).lane(BLOCK - 1) < 1e-12 {
            return true;
        }
    }
    false
}

#[inline(always)]
fn store<S: Backend>(value: Complexes<S>, [re, im]: &mut [[f64; BLOCK]; 2]) {
    value.re.store(re);
    value.im.store(im);
}

/// The first `PARTS` integrals of a block of options.
#[inline(always)]
fn sum<S: Backend, const PARTS: usize>(simd: S, nodes: &[Nodes], step: f64, log_strikes: &[f64]) -> [[f64; BLOCK]; 9] {
    let zero = Reals::splat(simd, 0.0);
    let turn = Complexes::from_angle(Reals::load(simd, log_strikes) * step);
    let mut phase = Complexes::new(zero + 1.0, zero);
    let mut sums = [zero; PARTS];
    for block in nodes {
        for node in 0..BLOCK {
            for (sum, [re, im]) in sums.iter_mut().zip(block) {
                *sum = phase.re.mul_add(re[node], phase.im.mul_add(im[node], *sum));
            }
            phase = phase * turn;
        }
    }
    let mut parts = [[0.0; BLOCK]; 9];
    for (sum, part) in sums.into_iter().zip(&mut parts) {
        sum.store(part);
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;
    use esgkit_numerics::random::Stream;

    #[test]
    fn the_two_integrals_agree_over_wide_parameters() {
        let mut stream = Stream::new(6, 0);
        let mut between = |low: f64, high: f64| low * libm::pow(high / low, stream.uniform());
        let mut compared = 0;
        for case in 0..720 {
            let rho = between(1.0, 3.0) - 2.0;
            let mut values = vec![between(1e-3, 1.0), between(0.01, 30.0), between(1e-3, 1.0), between(1e-3, 5.0), rho];
            if case >= 600 {
                values.extend([between(0.01, 3.0), between(1.0, 1.7) - 1.5, between(1e-3, 0.5)]);
            }
            let model = Heston::new(&values, 1.0);
            let years = between(1.0 / 365.0, 50.0);
            let quote = |moneyness| Quote { years, moneyness, volatility: 0.2, scale: 1.0 };
            let quotes = [0.2, 0.7, 0.98, 1.0, 1.1, 2.0, 5.0].map(quote);
            let mut shared = Vec::new();
            Smile::new(&quotes).value_together(&model, Isa::best(), &mut Vec::new(), &mut shared);
            for (index, quote) in quotes.iter().enumerate() {
                let case = format!("{values:?} {quote:?}");
                let alone = single::value::<true>(&model, years, quote.moneyness).expect(&case);
                let Some(shared) = shared.get(index) else { continue };
                assert!((alone[0] - shared[0]).abs() < 3e-12, "{case}: {} {}", alone[0], shared[0]);
                assert!((1..9).all(|i| (alone[i] - shared[i]).abs() < 1e-6), "{case}: {alone:?} {shared:?}");
                compared += 1;
            }
        }
        assert!(compared > 4000, "{compared}");
    }
}
