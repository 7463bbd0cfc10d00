//! Complex numbers on the lanes.

use esgkit_numerics::lanes::{Backend, Lanes, Operand};
use std::ops::{Add, Mul, Neg, Sub};

/// The number of nodes or options that are taken together.
pub const BLOCK: usize = 16;

pub type Reals<S> = Lanes<S, 2>;

#[derive(Clone, Copy)]
pub struct Complexes<S: Backend> {
    pub re: Reals<S>,
    pub im: Reals<S>,
}

impl<S: Backend> Complexes<S> {
    #[inline(always)]
    pub fn new(re: Reals<S>, im: Reals<S>) -> Self {
        Self { re, im }
    }

    /// Gives `exp(i angle)`.
    #[inline(always)]
    pub fn from_angle(angle: Reals<S>) -> Self {
        let (im, re) = angle.sine_and_cosine();
        Self { re, im }
    }

    #[inline(always)]
    pub fn times(self, real: impl Operand<S, Reals<S>>) -> Self {
        Self::new(self.re * real, self.im * real)
    }

    #[inline(always)]
    pub fn plus(self, real: impl Operand<S, Reals<S>>) -> Self {
        Self::new(self.re + real, self.im)
    }

    #[inline(always)]
    pub fn norm_squared(self) -> Reals<S> {
        self.re.mul_add(self.re, self.im * self.im)
    }

    #[inline(always)]
    pub fn reciprocal(self) -> Self {
        Self::new(self.re, -self.im).times(1.0 / self.norm_squared())
    }

    /// The square root of a number whose real part is positive.
    #[inline(always)]
    pub fn root(self) -> Self {
        let re = ((self.norm_squared().sqrt() + self.re) * 0.5).sqrt();
        Self::new(re, self.im * 0.5 / re)
    }

    #[inline(always)]
    pub fn exponential(self) -> Self {
        Self::from_angle(self.im).times(self.re.exp())
    }

    /// Gives `exp(z) - 1`.
    #[inline(always)]
    pub fn exponential_less_one(self) -> Self {
        let growth = self.re.exp_less_one();
        let (sin, cos) = (self.im * 0.5).sine_and_cosine();
        let twice = sin * growth.mul_add(2.0, 2.0);
        Self::new(growth - sin * twice, cos * twice)
    }

    /// Gives `ln(1 + z) / z`, for `z` not near -1.
    #[inline(always)]
    pub fn log_ratio(self) -> Self {
        let norm = self.norm_squared();
        let log = Self::new(self.re.mul_add(2.0, norm).ln_one_plus() * 0.5, self.im.angle(self.re + 1.0));
        let ratio = log * self.reciprocal();
        let is_tiny = norm.below(1e-18);
        Self::new(is_tiny.select(self.re.mul_add(-0.5, 1.0), ratio.re), is_tiny.select(self.im * -0.5, ratio.im))
    }
}

impl<S: Backend> Add for Complexes<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.re + other.re, self.im + other.im)
    }
}

impl<S: Backend> Sub for Complexes<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.re - other.re, self.im - other.im)
    }
}

impl<S: Backend> Neg for Complexes<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.re, -self.im)
    }
}

impl<S: Backend> Mul for Complexes<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(self.re.mul_add(other.re, -(self.im * other.im)), self.re.mul_add(other.im, self.im * other.re))
    }
}
