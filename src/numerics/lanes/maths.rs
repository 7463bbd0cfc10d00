//! Elementary functions on lanes, good to a few units in the last place.
//!
//! The polynomials are Chebyshev fits. They are part of the stream's definition: a change alters every scenario.

use super::{Backend, Lanes};
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, PI};

/// Adding this rounds to a whole number, which is then in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
const LN_2_REMAINDER: f64 = 2.319_046_813_846_299_6e-17;
const MANTISSA: u64 = (1 << 52) - 1;

/// `(exp(r) - 1 - r) / r^2` for `|r| <= ln(2) / 2`, highest power first.
const EXP: [f64; 10] = [
    2.510038549551032e-8,
    2.7620088445409746e-7,
    2.7557268459997064e-6,
    2.4801521295954376e-5,
    0.00019841269863053618,
    0.0013888888917213717,
    0.008333333333330062,
    0.04166666666662413,
    0.16666666666666669,
    0.5000000000000001,
];

/// `2 atanh(s) / s` in `s^2`, for `|s| <= 3 - 2 sqrt(2)`.
const ATANH: [f64; 8] = [
    0.14616449685043406,
    0.15331721600556042,
    0.18182889125261723,
    0.2222221113479508,
    0.28571428625975487,
    0.39999999999899505,
    0.666666666666667,
    2.0,
];

/// `sin(pi r) / r` in `r^2`, for `|r| <= 1/2`.
const SIN_PI: [f64; 9] = [
    7.697826768224191e-7,
    -2.1903497074626018e-5,
    0.0004662998161898394,
    -0.007370430505916944,
    0.0821458865731029,
    -0.5992645293189447,
    2.5501640398773007,
    -5.167712780049969,
    PI,
];

/// `cos(pi r)` in `r^2`, for `|r| <= 1/2`.
const COS_PI: [f64; 9] = [
    4.166399462726949e-6,
    -0.00010458286368326585,
    0.001929562652479866,
    -0.02580689002587539,
    0.2353306302721577,
    -1.3352627688518803,
    4.058712126416736,
    -4.934802200544679,
    1.0,
];

impl<S: Backend, const N: usize> Lanes<S, N> {
    /// Horner's rule, highest power first.
    #[inline(always)]
    pub fn polynomial<const K: usize>(self, coefficients: &[f64; K]) -> Self {
        let mut sum = Self::splat(self.simd(), coefficients[0]);
        for &coefficient in &coefficients[1..] {
            sum = sum.mul_add(self, coefficient);
        }
        sum
    }

    /// `e^x`. It is 0 below -708.8 and infinite above 709.4.
    #[inline(always)]
    pub fn exp(self) -> Self {
        const BIASED_ROUNDER: f64 = ROUNDER + 1023.0;
        let x = self.at_least(-709.0).at_most(710.0);
        let biased = x.mul_add(LOG2_E, BIASED_ROUNDER);
        let power = biased - BIASED_ROUNDER;
        let r = power.mul_add(-LN_2_REMAINDER, power.mul_add(-LN_2, x));
        r.polynomial(&EXP).mul_add(r, 1.0).mul_add(r, 1.0) * (biased.bits() << 52).as_doubles()
    }

    /// The logarithm of a positive, finite, normal number. Anything else gives a meaningless finite value.
    #[inline(always)]
    pub fn ln(self) -> Self {
        const LOWEST: u64 = FRAC_1_SQRT_2.to_bits();
        const TWO_TO_52: f64 = (1u64 << 52) as f64;
        let shifted = self.bits() + (1f64.to_bits() - LOWEST);
        let power = ((shifted >> 52) | TWO_TO_52.to_bits()).as_doubles() - (TWO_TO_52 + 1023.0);
        let mantissa = ((shifted & MANTISSA) + LOWEST).as_doubles();
        let s = (mantissa - 1.0) / (mantissa + 1.0);
        power.mul_add(LN_2, s * (s * s).polynomial(&ATANH))
    }

    /// `radius` times the cosine and the sine of `pi x`.
    #[inline(always)]
    pub fn polar_pi(self, radius: Self) -> (Self, Self) {
        let half_turns = self + ROUNDER;
        let r = self - (half_turns - ROUNDER);
        let signed_radius = (radius.bits() ^ (half_turns.bits() << 63)).as_doubles();
        let square = r * r;
        (square.polynomial(&COS_PI) * signed_radius, square.polynomial(&SIN_PI) * (r * signed_radius))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::lanes::{Isa, dispatch};
    use crate::numerics::random::Stream;

    #[inline(always)]
    fn evaluate<S: Backend>(simd: S, x: f64) -> [f64; 4] {
        let x = Lanes::<S, 1>::splat(simd, x);
        let (cos, sin) = x.polar_pi(Lanes::splat(simd, 1.0));
        [x.exp().sum() / 8.0, x.abs().ln().sum() / 8.0, cos.sum() / 8.0, sin.sum() / 8.0]
    }

    #[test]
    fn kernels_agree_with_libm_and_across_instruction_sets() {
        let mut stream = Stream::new(1, 0);
        for scale in [1e-12, 1.0, 4.0, 700.0].repeat(5000) {
            let x = scale * (2.0 * stream.uniform() - 1.0);
            let results: Vec<_> = Isa::available().map(|(_, isa)| dispatch!(isa, s => evaluate(s, x))).collect();
            assert!(results.iter().all(|result| result.map(f64::to_bits) == results[0].map(f64::to_bits)));
            let [exp, ln, cos, sin] = results[0];
            let angle = PI * (x - 2.0 * (x / 2.0).round());
            assert!((exp / libm::exp(x) - 1.0).abs() <= 2.3e-16, "exp {x}");
            assert!((ln / libm::log(x.abs()) - 1.0).abs() <= 7e-16, "ln {x}");
            assert!((cos - libm::cos(angle)).abs() <= 7e-16 && (sin - libm::sin(angle)).abs() <= 7e-16, "polar {x}");
        }
    }

    #[test]
    fn exp_saturates_and_keeps_nan() {
        for (_, isa) in Isa::available() {
            let exp = |x: f64| dispatch!(isa, s => evaluate(s, x))[0];
            assert_eq!([exp(0.0), exp(-800.0), exp(f64::NEG_INFINITY), exp(800.0)], [1.0, 0.0, 0.0, f64::INFINITY]);
            assert!(exp(f64::NAN).is_nan());
        }
    }
}
