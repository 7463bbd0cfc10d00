//! Yield curves through the cascade's rates. The paper leaves these as further work, so the construction is ours:
//!
//! ```text
//! zero(T)      = c + (b - c) (f(T) - f(20)) / (f(1) - f(20)),      f(T) = (1 - exp(-0.4 T)) / (0.4 T)
//! real_zero(T) = r + (zero(T) - c) - (E(T) - E(20))
//! ```
//!
//! `E(T)` is the average inflation that the model expects over `T` years. The long rate and the real yield are
//! taken to be those of 20 years.

use super::parameters::Cascade;
use super::series::{INFLATION, LONG_RATE, MODELLED, REAL_YIELD, SHORT_RATE};
use crate::nelson_siegel::{LONG_TERM, short_weight};
use crate::terms;
use esgkit_core::market::schedule;
use esgkit_core::model::tile::Tile;
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, Pack};

/// The share of today's gap from mean inflation that is expected to last, on average over a term.
pub fn lasting_share(a: f64, years: f64) -> f64 {
    let last = libm::pow(a, years.floor() + 1.0);
    ((a - last) / (1.0 - a) + years.fract() * last) / years
}

pub enum Yield {
    /// A zero yield is a constant plus some series, each with its weight.
    Zero {
        constant: f64,
        weights: Vec<(usize, f64)>,
    },
    Par(Vec<Coupon>),
}

/// One annual coupon of a par bond.
pub struct Coupon {
    date: f64,
    period: f64,
    /// The weight of the short rate in the zero yield to its date.
    weight: f64,
}

impl Yield {
    /// Gives `None` unless the name is like `zero.10`, `par.6m` or `real_zero.5`.
    pub fn named(name: &str, cascade: &Cascade) -> Result<Option<Self>> {
        let Some((kind @ ("zero" | "par" | "real_zero"), term)) = name.split_once('.') else { return Ok(None) };
        let term = terms::of_yield(kind, term)?;
        ensure!(
            cascade.log_spread.is_some(),
            Argument,
            "the series {name} needs a model with a long rate and a short rate"
        );
        let weight = short_weight(term);
        Ok(Some(match (kind, cascade.inflation.filter(|_| cascade.real_yield.is_some())) {
            ("zero", _) => Self::Zero { constant: 0.0, weights: vec![(LONG_RATE, 1.0 - weight), (SHORT_RATE, weight)] },
            ("par", _) => {
                let coupons = schedule(term, 1.0, 0.0).into_iter();
                Self::Par(coupons.map(|(date, period)| Coupon { date, period, weight: short_weight(date) }).collect())
            }
            (_, Some(inflation)) => {
                let gap = lasting_share(inflation.a, term) - lasting_share(inflation.a, LONG_TERM);
                let weights = vec![(REAL_YIELD, 1.0), (LONG_RATE, -weight), (SHORT_RATE, weight), (INFLATION, -gap)];
                Self::Zero { constant: gap * inflation.mu, weights }
            }
            _ => fail!(Argument, "the series {name} needs a model with inflation and a real yield"),
        }))
    }

    pub fn at_start(&self, levels: &[Option<f64>; MODELLED]) -> Option<f64> {
        match self {
            Self::Zero { constant, weights } => {
                weights.iter().try_fold(*constant, |sum, &(series, weight)| Some(sum + weight * levels[series]?))
            }
            Self::Par(coupons) => {
                let long = levels[LONG_RATE]?;
                let short = levels[SHORT_RATE]?;
                let price = |&Coupon { date, weight, .. }: &Coupon| libm::exp(-date * (long + weight * (short - long)));
                Some((1.0 - price(coupons.last()?)) / coupons.iter().map(|it| it.period * price(it)).sum::<f64>())
            }
        }
    }

    #[inline(always)]
    pub fn at<S: Backend>(&self, simd: S, tile: &Tile, step: usize) -> Pack<S> {
        match self {
            Self::Zero { constant, weights } => {
                let mut sum = Pack::splat(simd, *constant);
                for &(series, weight) in weights {
                    sum = tile.value(simd, series, step).mul_add(weight, sum);
                }
                sum
            }
            Self::Par(coupons) => {
                let long = tile.value(simd, LONG_RATE, step);
                let gap = tile.value(simd, SHORT_RATE, step) - long;
                let mut annuity = Pack::splat(simd, 0.0);
                let mut price = Pack::splat(simd, 1.0);
                for &Coupon { date, period, weight } in coupons {
                    price = (gap.mul_add(weight, long) * -date).exp();
                    annuity = price.mul_add(period, annuity);
                }
                (1.0 - price) / annuity
            }
        }
    }
}
