//! Vectors of `8 * N` doubles or 64-bit words. The `N` parts are independent, which hides instruction latency.

use super::{Backend, unfused};
use fearless_simd::{f64x8, mask64x8, prelude::*, u64x8};
use std::ops::{Add, AddAssign, BitAnd, BitOr, BitXor, Div, Mul, Neg, Shl, Shr, Sub};

/// Whether `max` and `min` give their second operand for NaN and for zeros of either sign, as a comparison would.
const HAS_ORDERED_EXTREMES: bool = cfg!(any(target_arch = "x86", target_arch = "x86_64"));

/// `8 * N` doubles.
#[derive(Clone, Copy)]
pub struct Lanes<S: Backend, const N: usize>([f64x8<S>; N]);

/// One [`Row`](super::Row) of doubles: the scenarios that are simulated together.
pub type Pack<S> = Lanes<S, 4>;

/// `8 * N` unsigned 64-bit words.
#[derive(Clone, Copy)]
pub struct Words<S: Backend, const N: usize>([u64x8<S>; N]);

/// The outcome of comparing two [`Lanes`].
#[derive(Clone, Copy)]
pub struct Mask<S: Backend, const N: usize>([mask64x8<S>; N], S);

/// The parts of a result, in a function of their own. The compiler then simplifies each operation once before it
/// inlines it, which builds kernels four times as fast. The slowest back end keeps the call.
macro_rules! parts {
    ($simd:expr, $i:ident => $part:expr) => {{
        macro_rules! each_part {
            () => {{
                // `array::from_fn` would need a closure, which might be left out of line.
                let $i = 0;
                let mut parts = [$part; N];
                if N > 1 {
                    #[allow(clippy::needless_range_loop)]
                    for $i in 1..N {
                        parts[$i] = $part;
                    }
                }
                parts
            }};
        }
        if S::IS_INLINED {
            $simd.vectorize(
                #[inline(always)]
                move || each_part!(),
            )
        } else {
            out_of_line(|| each_part!())
        }
    }};
}

#[inline(never)]
pub(super) fn out_of_line<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// A vector, or a number that stands for itself in every lane.
pub trait Operand<S: Backend, V>: Copy {
    fn spread(self, simd: S) -> V;
}

macro_rules! vector {
    ($Vector:ident, $Part:ident, $Element:ty, $($Operator:ident $method:ident),+) => {
        impl<S: Backend, const N: usize> $Vector<S, N> {
            #[inline(always)]
            pub fn splat(simd: S, value: $Element) -> Self {
                Self([$Part::splat(simd, value); N])
            }

            /// The first `8 * N` values.
            #[inline(always)]
            pub fn load(simd: S, values: &[$Element]) -> Self {
                let values = &values[..8 * N];
                Self(parts!(simd, i => $Part::from_slice(simd, &values[8 * i..][..8])))
            }

            #[inline(always)]
            pub fn simd(self) -> S {
                self.0[0].simd
            }
        }

        impl<S: Backend, const N: usize> Operand<S, Self> for $Vector<S, N> {
            #[inline(always)]
            fn spread(self, _: S) -> Self {
                self
            }
        }

        impl<S: Backend, const N: usize> Operand<S, $Vector<S, N>> for $Element {
            #[inline(always)]
            fn spread(self, simd: S) -> $Vector<S, N> {
                $Vector::splat(simd, self)
            }
        }

        $(impl<S: Backend, const N: usize, R: Operand<S, Self>> $Operator<R> for $Vector<S, N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, right: R) -> Self {
                let right = right.spread(self.simd());
                Self(parts!(self.simd(), i => self.0[i].$method(right.0[i])))
            }
        })+
    };
}
vector!(Lanes, f64x8, f64, Add add, Sub sub, Mul mul, Div div);
vector!(Words, u64x8, u64, Add add, Mul mul, BitAnd bitand, BitOr bitor, BitXor bitxor);

macro_rules! number_on_the_left {
    ($($Operator:ident $method:ident),+) => {$(
        impl<S: Backend, const N: usize> $Operator<Lanes<S, N>> for f64 {
            type Output = Lanes<S, N>;
            #[inline(always)]
            fn $method(self, right: Lanes<S, N>) -> Lanes<S, N> {
                Lanes::splat(right.simd(), self).$method(right)
            }
        }
    )+};
}
number_on_the_left!(Add add, Sub sub, Mul mul, Div div);

macro_rules! shifts {
    ($($Operator:ident $method:ident),+) => {$(
        impl<S: Backend, const N: usize> $Operator<u32> for Words<S, N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, bits: u32) -> Self {
                Self(parts!(self.simd(), i => self.0[i].$method(bits)))
            }
        }
    )+};
}
shifts!(Shl shl, Shr shr);

impl<S: Backend, const N: usize, R: Operand<S, Self>> AddAssign<R> for Lanes<S, N> {
    #[inline(always)]
    fn add_assign(&mut self, right: R) {
        *self = *self + right;
    }
}

impl<S: Backend, const N: usize> Neg for Lanes<S, N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(parts!(self.simd(), i => -self.0[i]))
    }
}

impl<S: Backend, const N: usize> Lanes<S, N> {
    /// Writes the first `8 * N` values.
    #[inline(always)]
    pub fn store(self, values: &mut [f64]) {
        let values = &mut values[..8 * N];
        for i in 0..N {
            self.0[i].store_slice(&mut values[8 * i..][..8]);
        }
    }

    /// As [`Lanes::store`], for memory that may have left the first-level cache.
    #[inline(always)]
    pub fn store_cold(self, values: &mut [f64]) {
        let values = &mut values[..8 * N];
        for i in 0..N {
            super::memory::store_cold(self.0[i], &mut values[8 * i..][..8]);
        }
    }

    /// `self * factor + addend`, rounded once.
    #[inline(always)]
    pub fn mul_add(mut self, factor: impl Operand<S, Self>, addend: impl Operand<S, Self>) -> Self {
        let (factor, addend) = (factor.spread(self.simd()), addend.spread(self.simd()));
        if S::FUSED {
            Self(parts!(self.simd(), i => self.0[i].mul_add(factor.0[i], addend.0[i])))
        } else {
            unfused::mul_add(&mut self.0, &factor.0, &addend.0);
            self
        }
    }

    /// Horner's rule, highest power first.
    #[inline(always)]
    pub fn polynomial<const K: usize>(mut self, coefficients: &[f64; K]) -> Self {
        if !S::FUSED {
            unfused::polynomial(&mut self.0, coefficients);
            return self;
        }
        let mut sum = Self::splat(self.simd(), coefficients[0]);
        for &coefficient in &coefficients[1..] {
            sum = sum.mul_add(self, coefficient);
        }
        sum
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(parts!(self.simd(), i => self.0[i].sqrt()))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(parts!(self.simd(), i => self.0[i].abs()))
    }

    #[inline(always)]
    pub fn below(self, bound: impl Operand<S, Self>) -> Mask<S, N> {
        let bound = bound.spread(self.simd());
        Mask(parts!(self.simd(), i => self.0[i].simd_lt(bound.0[i])), self.simd())
    }

    #[inline(always)]
    pub fn above(self, bound: impl Operand<S, Self>) -> Mask<S, N> {
        bound.spread(self.simd()).below(self)
    }

    /// NaN stays NaN, on every processor.
    #[inline(always)]
    pub fn at_least(self, floor: impl Operand<S, Self>) -> Self {
        let floor = floor.spread(self.simd());
        if HAS_ORDERED_EXTREMES {
            Self(parts!(self.simd(), i => floor.0[i].max(self.0[i])))
        } else {
            self.below(floor).select(floor, self)
        }
    }

    /// NaN stays NaN, on every processor.
    #[inline(always)]
    pub fn at_most(self, ceiling: impl Operand<S, Self>) -> Self {
        let ceiling = ceiling.spread(self.simd());
        if HAS_ORDERED_EXTREMES {
            Self(parts!(self.simd(), i => ceiling.0[i].min(self.0[i])))
        } else {
            self.above(ceiling).select(ceiling, self)
        }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> f64 {
        self.0[lane / 8].as_array()[lane % 8]
    }

    /// The sum of all lanes, in a fixed order.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        let mut total = self.0[0];
        for i in 1..N {
            total += self.0[i];
        }
        let [a, b, c, d, e, f, g, h] = total.to_array();
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    #[inline(always)]
    pub fn bits(self) -> Words<S, N> {
        Words(parts!(self.simd(), i => self.0[i].bitcast::<u64x8<S>>()))
    }
}

impl<S: Backend> Lanes<S, 1> {
    #[inline(always)]
    pub fn first_four_twice(self) -> Self {
        let (first, _) = self.0[0].split();
        Self([first.combine(first)])
    }
}

impl<S: Backend, const N: usize> Words<S, N> {
    /// The whole product of each word's low 32 bits and a factor.
    #[inline(always)]
    pub fn low_times(self, factor: u32) -> Self {
        // A browser does not see that the upper halves are zero, and would make three multiplications of each.
        #[cfg(target_feature = "simd128")]
        {
            use std::arch::wasm32::{
                u32x4_shuffle, u32x4_splat, u64x2_extmul_high_u32x4, u64x2_extmul_low_u32x4, v128,
            };
            // The compiler would turn a known factor back into that.
            let factor = std::hint::black_box(u32x4_splat(factor));
            let four = |words: fearless_simd::u64x4<S>| {
                let (first, second) = words.split();
                let lows = u32x4_shuffle::<0, 2, 4, 6>(v128::from(first), v128::from(second));
                let first = fearless_simd::u64x2::simd_from(self.simd(), u64x2_extmul_low_u32x4(lows, factor));
                first.combine(fearless_simd::u64x2::simd_from(self.simd(), u64x2_extmul_high_u32x4(lows, factor)))
            };
            Self(parts!(self.simd(), i => four(self.0[i].split().0).combine(four(self.0[i].split().1))))
        }
        #[cfg(not(target_feature = "simd128"))]
        ((self & u64::from(u32::MAX)) * u64::from(factor))
    }

    /// The doubles with these bit patterns.
    #[inline(always)]
    pub fn as_doubles(self) -> Lanes<S, N> {
        Lanes(parts!(self.simd(), i => self.0[i].bitcast::<f64x8<S>>()))
    }
}

impl<S: Backend, const N: usize> Mask<S, N> {
    #[inline(always)]
    pub fn any(self) -> bool {
        let mut union = self.0[0];
        for i in 1..N {
            union |= self.0[i];
        }
        union.any_true()
    }

    #[inline(always)]
    pub fn select(self, if_true: impl Operand<S, Lanes<S, N>>, if_false: impl Operand<S, Lanes<S, N>>) -> Lanes<S, N> {
        let (if_true, if_false) = (if_true.spread(self.1), if_false.spread(self.1));
        Lanes(parts!(self.1, i => self.0[i].select(if_true.0[i], if_false.0[i])))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lanes::{Isa, dispatch};

    #[inline(always)]
    fn bounded<S: Backend>(simd: S, value: f64, bound: f64) -> [f64; 2] {
        let value = Lanes::<S, 1>::splat(simd, value);
        [value.at_least(bound).lane(0), value.at_most(bound).lane(0)]
    }

    /// fearless_simd leaves these cases to the processor, and the stream's bits depend on them.
    #[test]
    fn a_bound_replaces_only_a_value_that_is_beyond_it() {
        let values = [f64::NAN, f64::NEG_INFINITY, -1.0, -0.0, 0.0, 1.0, f64::INFINITY];
        for (value, bound) in values.into_iter().flat_map(|value| values.map(|bound| (value, bound))) {
            let expected = [value < bound, value > bound].map(|is_beyond| if is_beyond { bound } else { value });
            for (name, isa) in Isa::available() {
                let found = dispatch!(isa, simd => bounded(simd, value, bound));
                assert_eq!(found.map(f64::to_bits), expected.map(f64::to_bits), "{name}: {value} {bound}");
            }
        }
    }
}
