//! A correctly rounded multiply-add from ordinary operations, for processors and browsers that have no fused one.
//!
//! The product and the sum are each found with their exact error, after Dekker and Knuth. Graillat and Muller (2025) show
//! that adding the two errors to the sum rounds rightly unless their own sum is rounded to 1 or 3 times a power of 2. That
//! case, and products that underflow or overflow, are rare and go to libm.

use super::Backend;
use fearless_simd::{f64x2, f64x8, mask64x2, prelude::*, u64x2};

/// Below this a product's error could underflow.
const MIN_PRODUCT: f64 = 1e-240;

/// A number, and its two halves of 26 bits each.
#[derive(Clone, Copy)]
struct Split<S: Backend>(f64x2<S>, f64x2<S>, f64x2<S>);

#[inline(always)]
fn split<S: Backend>(whole: f64x2<S>) -> Split<S> {
    let high = ((whole.bitcast::<u64x2<S>>() + (1 << 26)) & !((1 << 27) - 1)).bitcast();
    Split(whole, high, whole - high)
}

/// Gives `a * b + c`, and where that may be wrong unless the product is very small. After an overflow it is not finite.
#[inline(always)]
fn attempt<S: Backend>(a: f64x2<S>, Split(b, b_high, b_low): Split<S>, c: f64x2<S>) -> (f64x2<S>, mask64x2<S>) {
    let (Split(_, a_high, a_low), product) = (split(a), a * b);
    let sum = product + c;
    // Each error is what must be taken away, so that a result of -0 keeps its sign.
    let of_product = (((product - a_high * b_high) - a_high * b_low) - a_low * b_high) - a_low * b_low;
    let part = sum - product;
    let of_sum = ((sum - part) - product) + (part - c);
    let error = of_product + of_sum;
    let is_short = (error.bitcast::<u64x2<S>>() << 13).simd_eq(0);
    (sum - error, is_short & of_product.simd_ne(0.0) & of_sum.simd_ne(0.0))
}

#[inline(always)]
fn is_tiny<S: Backend>(product: f64x2<S>, a: f64x2<S>, b: f64x2<S>) -> mask64x2<S> {
    product.abs().simd_lt(MIN_PRODUCT) & a.simd_ne(0.0) & b.simd_ne(0.0)
}

#[inline(always)]
fn pairs<S: Backend>(whole: f64x8<S>) -> [f64x2<S>; 4] {
    let (first, second) = whole.split();
    [first.split().0, first.split().1, second.split().0, second.split().1]
}

/// The result, unless any of it may be rounded twice or is not finite.
#[inline(always)]
fn if_sound<S: Backend>([a, b, c, d]: [f64x2<S>; 4], any_may_be_off: mask64x2<S>) -> Option<f64x8<S>> {
    let is_finite = ((a + b) + (c + d)).abs().simd_lt(f64::INFINITY);
    (is_finite & !any_may_be_off).all_true().then(|| a.combine(b).combine(c.combine(d)))
}

#[cold]
fn lane_by_lane<S: Backend>(simd: S, of_lane: &dyn Fn(usize) -> f64) -> f64x8<S> {
    f64x8::from_slice(simd, &std::array::from_fn::<_, 8, _>(of_lane))
}

#[inline(never)]
pub fn mul_add<S: Backend>(a: &mut [f64x8<S>], b: &[f64x8<S>], c: &[f64x8<S>]) {
    for ((a, b), c) in a.iter_mut().zip(b).zip(c) {
        let ([mut own, factors, addends], mut any_may_be_off) =
            ([pairs(*a), pairs(*b), pairs(*c)], mask64x2::splat(a.simd, false));
        for i in 0..4 {
            let (result, may_be_off) = attempt(own[i], split(factors[i]), addends[i]);
            any_may_be_off |= may_be_off | is_tiny(own[i] * factors[i], own[i], factors[i]);
            own[i] = result;
        }
        let exactly = |lane: usize| libm::fma(a.as_array()[lane], b.as_array()[lane], c.as_array()[lane]);
        *a = if_sound(own, any_may_be_off).unwrap_or_else(|| lane_by_lane(a.simd, &exactly));
    }
}

/// Horner's rule, highest power first. No coefficient may be very small, so that only a very small `x` can underflow.
#[inline(never)]
pub fn polynomial<S: Backend>(values: &mut [f64x8<S>], coefficients: &[f64]) {
    for whole in values {
        let [a, b, c, d] = pairs(*whole);
        let (x, mut sums) = ([split(a), split(b), split(c), split(d)], [f64x2::splat(a.simd, coefficients[0]); 4]);
        let mut any_may_be_off =
            is_tiny(a * a * a, a, a) | is_tiny(b * b * b, b, b) | is_tiny(c * c * c, c, c) | is_tiny(d * d * d, d, d);
        for &coefficient in &coefficients[1..] {
            for i in 0..4 {
                let (sum, may_be_off) = attempt(sums[i], x[i], f64x2::splat(a.simd, coefficient));
                (sums[i], any_may_be_off) = (sum, any_may_be_off | may_be_off);
            }
        }
        let at = |x: f64| coefficients[1..].iter().fold(coefficients[0], |sum, &next| libm::fma(sum, x, next));
        *whole =
            if_sound(sums, any_may_be_off).unwrap_or_else(|| lane_by_lane(a.simd, &|lane| at(whole.as_array()[lane])));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::{Isa, dispatch};
    use crate::random::Stream;

    /// Few bits, nearly equal sizes and the ends of the range are what make a sum hard to round.
    fn awkward(stream: &mut Stream) -> f64 {
        let mut below = |most: usize| (stream.uniform() * most as f64) as usize;
        let mantissa =
            (0..below(6)).fold(0u64, |bits, _| bits ^ ((1 << below(53)) - below(2) as u64)) & ((1 << 52) - 1);
        let exponent =
            [1023, 1023 - 53, 1023 - 27, 1023 + 53, 1023 - 106, 512, 2, 2044][below(8) * below(2)] + below(5) - 2;
        let value = f64::from_bits((below(2) << 63 | exponent << 52) as u64 | mantissa);
        if below(200) == 0 { value * [0.0, f64::INFINITY][below(2)] } else { value }
    }

    #[inline(always)]
    fn found<S: Backend>(simd: S, [a, b, c]: [f64; 3]) -> f64 {
        let mut own = [f64x8::splat(simd, a)];
        mul_add(&mut own, &[f64x8::splat(simd, b)], &[f64x8::splat(simd, c)]);
        own[0].as_array()[5]
    }

    #[test]
    fn it_rounds_as_the_fused_operation_does() {
        let mut stream = Stream::new(1, 0);
        for _ in 0..1_000_000 {
            let given @ [a, b, c] = [(); 3].map(|()| awkward(&mut stream));
            let (found, expected) = (dispatch!(Isa::best(), simd => found(simd, given)), libm::fma(a, b, c));
            assert!(found.to_bits() == expected.to_bits() || found.is_nan() && expected.is_nan(), "{given:?}");
        }
    }
}
