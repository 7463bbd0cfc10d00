//! A displaced LIBOR market model with stochastic variance. `F_k` is the simple forward rate from year `k` to `k + 1`.
//! In the year from `i`, with `n = k - i` and `q_k = (F_k + shift) / (1 + F_k)`,
//!
//! ```text
//! gamma_k = ((a + b n) exp(-c n) + d) (cos turn, sin turn),     turn = angle (1 - exp(-n / 10))
//! dF_k    = (F_k + shift) gamma_k . (V (q_(i+1) gamma_(i+1) + ... + q_k gamma_k) dt + sqrt(V) dW)
//! dV      = kappa (1 - V) dt + epsilon sqrt(V) dZ
//! ```
//!
//! Cash earns `F_i`, and `Z` is independent of `W`. No forward depends on a later one. A deflated bond that matures
//! between two years is linear in those two years' deflated bonds, scaled to today's curve, so it cannot leak.

mod bonds;
mod fit;
mod misfit;
mod model;
mod search;
mod simulate;
mod step;
mod swaptions;

use super::SHARED;
use esgkit_core::model::drivers::{Driven, Drivers, Kernel};
use esgkit_core::model::economy::{Offer, Part};
use esgkit_core::model::process::Measure;
use esgkit_core::model::{Abilities, Family, Name, Parameter, Spec, Unit};
use esgkit_numerics::Result;
use model::Lmm;
use nalgebra::DMatrix;
use std::sync::Arc;

pub static LMM: Family = Family {
    name: "lmm",
    summary: "A displaced market model of yearly forward rates with stochastic variance, for smiles of swaptions",
    parameters: |_| {
        let required = ["shift", "a", "b", "c", "d"].map(Parameter::any);
        let optional = ["angle", "kappa", "epsilon"].map(|name| Parameter::any(name).optional());
        let ceiling = Parameter::new("ceiling", Unit::Decimal, 0.0, 10.0).optional();
        let of_restart = [model::VARIANCE, model::ELAPSED].map(|name| Parameter::any(name).optional());
        [required.as_slice(), &optional, &[ceiling], &of_restart, SHARED].concat()
    },
    is_continuous: true,
    reports: &["sse", "rmse", "quote"],
    calibrate: Some(fit::fit),
    fit_options: &[&fit::SECOND_FACTOR],
    build,
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let model = Arc::new(Lmm::new(spec)?);
    let drivers = Drivers {
        suffixes: ["_x", "_y", "_variance"].map(Name::from).into(),
        correlations: DMatrix::identity(3, 3),
        driven: (0..3).map(|motion| Driven::standard(motion, vec![Kernel::flat(motion, 1.0)])).collect(),
    };
    let is_risk_neutral = model.price_of_risk == [0.0; 2] && model.target.is_none();
    Ok(Abilities {
        part: Some(Part { drivers: Some(drivers), ..Part::following(Offer::Rates(model.clone()), Vec::new()) }),
        measure: Some(if is_risk_neutral { Measure::RiskNeutral } else { Measure::RealWorld }),
        risk_neutral_form: Err(super::nominal::HAS_OWN_RATES.into()),
        described: Some(model.clone()),
        ..Abilities::simulating(model)
    })
}
