//! A stressed economy whose volatilities are set again, so that its quotes keep the implied volatilities that they had.
//!
//! Each model keeps its shape: its speeds, its skew and its correlations. So a small stress makes a small change.

use super::economy_of;
use crate::economy::fund_fit;
use crate::economy::stress::scale;
use crate::economy::valuation::Valuation;
use esgkit_core::market::black::Right;
use esgkit_core::market::swaptions::Swaption;
use esgkit_core::model::economy::Offer;
use esgkit_core::model::{Model, Spec, calibration};
use esgkit_numerics::{Result, progress};
use esgkit_table::{Options, list};

/// Volatility is all but proportional to its factor, so a few corrections reach rounding.
const CORRECTIONS: usize = 6;

/// The sum of a model's normal volatilities at the money, for each of these expiries and tenors.
fn level(rates: &Spec, swaps: &[(f64, f64)]) -> Result<f64> {
    let model = Model::new(rates.clone())?;
    let valuation = Valuation::of(&model)?;
    let volatility = |&(expiry, tenor): &(f64, f64)| {
        progress::report(0.0)?;
        let swap = valuation.swap(expiry, tenor)?;
        Ok(valuation.rates.swaption(Right::Call, &swap, swap.forward)? / swap.normal_vega())
    };
    swaps.iter().map(volatility).sum()
}

pub fn recalibrated(before: &Model, stressed: &Model, options: &Options) -> Result<Model> {
    let economy = economy_of(before)?;
    let mut spec = stressed.spec().clone();
    let mut names = Vec::new();
    for (part, (_, own)) in
        economy.parts.iter().zip(&mut spec.parts).filter(|(part, _)| matches!(part.offers(), Offer::Rates(_)))
    {
        let quoted = calibration::quotes(part.model.spec()).filter_map(|(name, _)| Swaption::terms_in(name));
        let mut swaps: Vec<(f64, f64)> = quoted.map(|(expiry, tenor, _)| (expiry, tenor)).collect();
        swaps.dedup();
        if !swaps.is_empty() {
            let wanted = level(part.model.spec(), &swaps)?;
            for _ in 0..CORRECTIONS {
                let factor = wanted / level(own, &swaps).map_err(|error| part.name_in_error(error))?;
                scale(own, factor);
            }
            names.push(part.name.as_str());
        }
    }
    let mut model = Model::new(spec)?;
    for part in economy.parts.iter().filter(|part| fund_fit::has_fitted_levels(part.model.spec())) {
        model = Model::new(fund_fit::relevelled(&model, &part.name, part.model.spec(), options)?)?;
        names.push(&part.name);
    }
    ensure!(
        !names.is_empty(),
        Argument,
        "no part of the economy keeps quotes to be calibrated to; leave out recalibrate"
    );
    options.notes.add(format!("set the volatilities of {} again, to meet their quotes as before", list(names, "and")));
    Ok(model)
}
