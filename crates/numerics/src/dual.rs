//! Numbers that carry their derivatives, so that a small likelihood gets its exact gradient from its plain formula.

use std::ops::{Add, Mul, Sub};

/// The maximum number of variables by which a number carries derivatives.
const VARIABLES: usize = 6;

#[derive(Clone, Copy, Default)]
pub struct Dual {
    pub value: f64,
    pub slope: [f64; VARIABLES],
}

impl Dual {
    pub fn variable(index: usize, value: f64) -> Self {
        Self { value, slope: std::array::from_fn(|i| f64::from(i == index)) }
    }
}

impl From<f64> for Dual {
    fn from(value: f64) -> Self {
        Self { value, ..Self::default() }
    }
}

macro_rules! operator {
    ($Operator:ident $method:ident, |$left:ident, $right:ident, $i:ident| $slope:expr) => {
        impl<R: Into<Dual>> $Operator<R> for Dual {
            type Output = Dual;
            fn $method(self, right: R) -> Dual {
                let ($left, $right): (Dual, Dual) = (self, right.into());
                Dual { value: $left.value.$method($right.value), slope: std::array::from_fn(|$i| $slope) }
            }
        }
    };
}
operator!(Add add, |a, b, i| a.slope[i].add(b.slope[i]));
operator!(Sub sub, |a, b, i| a.slope[i].sub(b.slope[i]));
operator!(Mul mul, |a, b, i| (a.slope[i] * b.value).add(a.value * b.slope[i]));
