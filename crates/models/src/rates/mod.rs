//! Interest rates that fit any starting curve, and inflation over them. [`LMM`] is a market model, and the rest are Gaussian:
//!
//! ```text
//! r = x + y + phi(t),    dx = -a x dt + sigma dW1,    dy = -b y dt + eta dW2,    corr(dW1, dW2) = rho
//! ```
//!
//! `phi` is whatever makes the model reprice the curve. `g2` has both factors, and `hull-white` only the first.

mod bonds;
mod calibrate;
mod drift;
pub(crate) mod exercise;
mod gaussian;
mod inflation;
mod inflation_fit;
mod lmm;
mod misfit;
mod nominal;
mod optima;
mod prices;
mod quoted;
pub(crate) mod restart;
mod rolling;
mod short_end;
mod simulate;
mod target;
mod yields;

pub use lmm::LMM;
pub(crate) use nominal::CURVE_REACH;

use esgkit_core::model::{Family, Parameter, Unit};
use nominal::{COUPONS, CURVE, EXTRAPOLATE_FROM, SIGMA, SPEED, TERM_PREMIUM};

/// The entries that follow the factors' own.
const SHARED: &[Parameter] =
    &[TERM_PREMIUM, CURVE, COUPONS, EXTRAPOLATE_FROM, CURVE_REACH, target::TARGET, target::TARGET_TERM];

pub static HULL_WHITE: Family = Family {
    name: "hull-white",
    summary: "One Gaussian factor of interest rates on a starting curve",
    parameters: |_| [&[SPEED, SIGMA.optional(), SIGMA.named("sigma.<term>").optional()], SHARED].concat(),
    ..NOMINAL
};

pub static G2: Family = Family {
    name: "g2",
    summary: "Two correlated Gaussian factors of interest rates on a starting curve",
    parameters: |_| {
        // A factor that reverts fast, or that the other offsets, may need much more volatility than any rate has.
        let sigma = Parameter::new("sigma", Unit::Decimal, 0.0, 0.15);
        [&[SPEED, sigma, SPEED.named("b"), sigma.named("eta"), Parameter::any("rho")], SHARED].concat()
    },
    ..NOMINAL
};

const NOMINAL: Family = Family {
    is_continuous: true,
    reports: &["sse", "rmse", "quote"],
    calibrate: Some(calibrate::fit),
    fit_options: calibrate::OPTIONS,
    build: nominal::build,
    migrate: Some(drift::migrate),
    ..Family::PLAIN
};

pub static JARROW_YILDIRIM: Family = Family {
    name: "jarrow-yildirim",
    summary: "Real interest rates and a price index that reprice inflation swaps, as a part of an economy",
    parameters: |_| {
        let swaps = Parameter::new("swap.<term>", Unit::Decimal, -0.03, 0.15);
        vec![SPEED, SIGMA, SIGMA.named("sigma_cpi"), Parameter::any("rho"), TERM_PREMIUM, swaps]
    },
    is_continuous: true,
    calibrate: Some(inflation_fit::fit),
    build: inflation::build,
    ..Family::PLAIN
};
