//! Elementary functions on lanes, good to a few units in the last place.
//!
//! The polynomials are Chebyshev fits. They are part of the stream's definition: a change alters every scenario.

use super::vector::out_of_line;
use super::{Backend, Lanes};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};

/// Adding this rounds to a whole number, which is then in the low bits.
pub const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
const LN_2_REMAINDER: f64 = 2.319_046_813_846_299_6e-17;
const FRAC_2_PI_REMAINDER: f64 = -3.935_735_335_036_497e-17;
const SIGN: u64 = 1 << 63;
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

/// `2^r` for `|r| <= 1/2`: the same polynomial, in `r ln(2)`.
const EXP2: [f64; 12] = {
    let (mut coefficients, mut power) = ([1.0; 12], 11);
    let mut scale = 1.0;
    while power > 0 {
        (power, scale) = (power - 1, scale * LN_2);
        coefficients[power] = if power < 10 { EXP[power] * scale } else { scale };
    }
    coefficients
};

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

/// `sin(pi r / 2) / r` in `r^2`, for `|r| <= 1/2`.
const SIN: [f64; 7] = [
    5.633933781537854e-8,
    -3.59864335298231e-6,
    0.0001604411507421909,
    -0.004681754132340976,
    0.07969262624604301,
    -0.6459640975062443,
    FRAC_PI_2,
];

/// `cos(pi r / 2)` in `r^2`, for `|r| <= 1/2`.
const COS: [f64; 7] = [
    4.6552961874867623e-7,
    -2.520013526428479e-5,
    0.000919259950041661,
    -0.02086348073494657,
    0.25366950789986475,
    -1.2337005501361513,
    1.0,
];

/// `atan(t) / t` in `t^2`, for `|t| <= sqrt(2) - 1`.
const ATAN: [f64; 12] = [
    -0.01780389639481282,
    0.03796390316111105,
    -0.05035049795312447,
    0.05846866752275141,
    -0.06662950246036792,
    0.07692045194561481,
    -0.09090896801472813,
    0.11111110744657099,
    -0.14285714279244968,
    0.19999999999940837,
    -0.3333333333333312,
    1.0,
];

/// The normal tail over `t exp(-x^2 / 2)`, in powers of `2 t - 1` with `t = 1 / (1 + x / 4)`: interpolated at Chebyshev nodes.
const NORMAL_TAIL: [f64; 20] = [
    -3.2945536077022553e-09,
    -5.6650605984032156e-09,
    3.716413630172608e-08,
    4.058765625813975e-08,
    -2.527642209315672e-07,
    -1.285392727368162e-07,
    1.4779112461837937e-06,
    1.5994261275409373e-07,
    -8.785179741721549e-06,
    -4.689581047045976e-07,
    5.777346586839372e-05,
    3.333396718900872e-05,
    -0.00040770457482697253,
    -0.0008699227732396509,
    0.001885047238973092,
    0.015099143698171138,
    0.046630464489966154,
    0.09678435018629059,
    0.1519741604929734,
    0.1888212826039342,
];

/// A function's body, which the slowest back end calls where the others inline it. That halves its code.
macro_rules! shared {
    ($($body:tt)+) => {
        if S::FUSED { $($body)+ } else { out_of_line(move || { $($body)+ }) }
    };
}

impl<S: Backend, const N: usize> Lanes<S, N> {
    /// `e^x`. It is 0 below -708.8 and infinite above 709.4.
    #[inline(always)]
    pub fn exp(self) -> Self {
        shared! {
            const BIASED_ROUNDER: f64 = ROUNDER + 1023.0;
            let x = self.at_least(-709.0).at_most(710.0);
            let biased = x.mul_add(LOG2_E, BIASED_ROUNDER);
            let power = biased - BIASED_ROUNDER;
            let r = power.mul_add(-LN_2_REMAINDER, power.mul_add(-LN_2, x));
            r.exp_near_zero() * (biased.bits() << 52).as_doubles()
        }
    }

    /// `2^x` for `x <= 0`, in fewer operations than [`Lanes::exp`]. It is 0 below -1022.5.
    #[inline(always)]
    pub fn exp2_of_negative(self) -> Self {
        shared! {
            const BIASED_ROUNDER: f64 = ROUNDER + 1023.0;
            let x = self.at_least(-1023.0);
            let biased = x + BIASED_ROUNDER;
            (x - (biased - BIASED_ROUNDER)).polynomial(&EXP2) * (biased.bits() << 52).as_doubles()
        }
    }

    #[inline(always)]
    fn exp_near_zero(self) -> Self {
        self.polynomial(&EXP).mul_add(self, 1.0).mul_add(self, 1.0)
    }

    /// The same bits as [`Lanes::exp`], but quicker for rates and returns, which seldom need its range reduction.
    #[inline(always)]
    pub fn exp_of_rate(self) -> Self {
        shared! {
            if self.abs().above(0.34).any() { self.exp() } else { self.exp_near_zero() }
        }
    }

    /// The standard normal distribution function, to about 1e-13 of the nearer tail.
    #[inline(always)]
    pub fn normal_cdf(self) -> Self {
        shared! {
            let t = 1.0 / self.abs().mul_add(0.25, 1.0);
            let tail = t * t.mul_add(2.0, -1.0).polynomial(&NORMAL_TAIL) * (self * self * -0.5).exp();
            self.below(0.0).select(tail, 1.0 - tail)
        }
    }

    /// The logarithm of a positive, finite, normal number. Anything else gives a meaningless finite value.
    #[inline(always)]
    pub fn ln(self) -> Self {
        shared! {
            const LOWEST: u64 = FRAC_1_SQRT_2.to_bits();
            const TWO_TO_52: f64 = (1u64 << 52) as f64;
            let shifted = self.bits() + (1f64.to_bits() - LOWEST);
            let power = ((shifted >> 52) | TWO_TO_52.to_bits()).as_doubles() - (TWO_TO_52 + 1023.0);
            let mantissa = ((shifted & MANTISSA) + LOWEST).as_doubles();
            let s = (mantissa - 1.0) / (mantissa + 1.0);
            power.mul_add(LN_2, s * (s * s).polynomial(&ATANH))
        }
    }

    /// `sqrt(2)` times the cosine and the sine of an angle `r` quarter-turns past 45 degrees, for `|r| <= 1/2`.
    #[inline(always)]
    pub fn quadrant(self) -> (Self, Self) {
        shared! {
            let square = self * self;
            let (cos, sin) = (square.polynomial(&COS), square.polynomial(&SIN) * self);
            (cos - sin, cos + sin)
        }
    }

    /// `e^x - 1`, which keeps its digits near 0.
    #[inline(always)]
    pub fn exp_less_one(self) -> Self {
        shared! {
            self.abs().below(0.34).select(self.polynomial(&EXP).mul_add(self, 1.0) * self, self.exp() - 1.0)
        }
    }

    /// `ln(1 + x)` for `x > -1`, which keeps its digits near 0.
    #[inline(always)]
    pub fn ln_one_plus(self) -> Self {
        shared! {
            let sum = self + 1.0;
            sum.ln() + (self - (sum - 1.0)) / sum
        }
    }

    /// The sine and cosine of an angle below 1e15.
    #[inline(always)]
    pub fn sine_and_cosine(self) -> (Self, Self) {
        shared! {
            let rounded = self.mul_add(FRAC_2_PI, ROUNDER);
            let r = self.mul_add(FRAC_2_PI_REMAINDER, self.mul_add(FRAC_2_PI, ROUNDER - rounded));
            let (square, quarters) = (r * r, rounded.bits());
            let (sin, cos) = (square.polynomial(&SIN) * r, square.polynomial(&COS));
            let is_odd = ((quarters << 63) | 1f64.to_bits()).as_doubles().below(0.0);
            let sin_bits = is_odd.select(cos, sin).bits() ^ ((quarters << 62) & SIGN);
            let cos_bits = is_odd.select(sin, cos).bits() ^ (((quarters + 1) << 62) & SIGN);
            (sin_bits.as_doubles(), cos_bits.as_doubles())
        }
    }

    /// The angle from -pi to pi of the point `(x, self)`, which is not the origin.
    #[inline(always)]
    pub fn angle(self, x: Self) -> Self {
        shared! {
            let (rise, run) = (self.abs(), x.abs());
            let (low, high) = (rise.at_most(run), rise.at_least(run));
            let is_wide = low.above(high * (SQRT_2 - 1.0));
            let t = is_wide.select(low - high, low) / is_wide.select(low + high, high);
            let octant = t.mul_add((t * t).polynomial(&ATAN), is_wide.select(FRAC_PI_4, 0.0));
            let quadrant = rise.above(run).select(FRAC_PI_2 - octant, octant);
            (x.below(0.0).select(PI - quadrant, quadrant).bits() ^ (self.bits() & SIGN)).as_doubles()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::{Isa, dispatch};
    use crate::random::Stream;

    #[inline(always)]
    fn evaluate<S: Backend>(simd: S, x: f64) -> [f64; 4] {
        let x = Lanes::<S, 1>::splat(simd, x);
        let (cos, sin) = x.at_least(-0.5).at_most(0.5).quadrant();
        assert_eq!(x.exp_of_rate().lane(0).to_bits(), x.exp().lane(0).to_bits());
        let power = -x.abs();
        assert!(
            (power.exp2_of_negative().lane(0) / libm::exp2(power.lane(0)) - 1.0).abs() <= 2.3e-16
                || !x.lane(0).is_finite()
        );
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
            let angle = FRAC_PI_2 * (0.5 + x.clamp(-0.5, 0.5));
            let (cos, sin) = (cos * FRAC_1_SQRT_2, sin * FRAC_1_SQRT_2);
            assert!((exp / libm::exp(x) - 1.0).abs() <= 2.3e-16, "exp {x}");
            assert!((ln / libm::log(x.abs()) - 1.0).abs() <= 7e-16, "ln {x}");
            assert!((cos - libm::cos(angle)).abs() <= 7e-16 && (sin - libm::sin(angle)).abs() <= 7e-16, "polar {x}");
        }
    }

    #[inline(always)]
    fn evaluate_others<S: Backend>(simd: S, x: f64, y: f64) -> [f64; 5] {
        let (x, y) = (Lanes::<S, 1>::splat(simd, x), Lanes::<S, 1>::splat(simd, y));
        let (sin, cos) = x.sine_and_cosine();
        [sin.lane(0), cos.lane(0), x.exp_less_one().lane(0), y.ln_one_plus().lane(0), y.angle(x).lane(0)]
    }

    #[test]
    fn the_parts_of_complex_functions_agree_with_libm() {
        let mut stream = Stream::new(2, 0);
        for scale in [1e-12, 1.0, 4.0, 700.0].repeat(5000) {
            let (x, y) = (scale * (2.0 * stream.uniform() - 1.0), (scale * (2.0 * stream.uniform() - 1.0)).max(-0.9));
            for (_, isa) in Isa::available() {
                let [sin, cos, exp, ln, angle] = dispatch!(isa, s => evaluate_others(s, x, y));
                assert!((sin - libm::sin(x)).abs() <= 5e-16 && (cos - libm::cos(x)).abs() <= 5e-16, "sin {x}");
                for (found, exact) in [(exp, libm::expm1(x)), (ln, libm::log1p(y)), (angle, libm::atan2(y, x))] {
                    assert!((found / exact - 1.0).abs() <= 1e-15, "{x} {y}: {found} {exact}");
                }
            }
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
