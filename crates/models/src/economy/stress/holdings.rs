//! What a fund of an economy holds today, and what a move of the curve does to its bonds.

use crate::economy::bond_fund::REVALUATION;
use crate::economy::part::Part;
use crate::economy::valuation::Valuation;
use crate::economy::whole::Economy;
use esgkit_core::model::economy::Offer;
use esgkit_core::model::{Model, Spec};
use esgkit_numerics::Result;

/// The parts behind a series, each with its share, looking through mixes. Cash has none.
pub fn holdings<'a>(economy: &'a Economy, series: &str) -> Vec<(&'a Part, f64)> {
    let Some(part) = economy.parts.iter().find(|part| series.split('.').next() == Some(&part.name)) else {
        return Vec::new();
    };
    let Offer::Mix(shares) = part.offers() else { return vec![(part, 1.0)] };
    let mut all: Vec<(&Part, f64)> = Vec::new();
    for (fund, weight) in shares.iter().filter(|weight| weight.1 > 0.0) {
        for (held, share) in holdings(economy, fund) {
            match all.iter_mut().find(|known| known.0.name == held.name) {
                Some(known) => known.1 += weight * share,
                None => all.push((held, weight * share)),
            }
        }
    }
    all
}

/// What a holding of 1 in a series, as it stood before any stress, is worth in this model.
pub fn revaluation(model: &Model, series: &str) -> Result<f64> {
    let Some(economy) = Economy::of(model)? else { return Ok(1.0) };
    let gain = |(part, share): (&Part, f64)| match part.offers() {
        Offer::Bonds(holding) => Some(share * (holding.revaluation - 1.0)),
        _ => None,
    };
    Ok(1.0 + holdings(&economy, series).into_iter().filter_map(gain).sum::<f64>())
}

/// The stressed model, with the bond that each bond fund held before the stress repriced on the new curve.
pub fn repriced(before: &Model, after: Model) -> Result<Model> {
    let parts = Economy::of(before)?.map_or(Vec::new(), |economy| economy.parts);
    if !parts.iter().any(|part| matches!(part.offers(), Offer::Bonds(_))) {
        return Ok(after);
    }
    let mut spec: Spec = after.spec().clone();
    for (part, (_, stressed)) in parts.iter().zip(&mut spec.parts) {
        let Offer::Bonds(fund) = part.offers() else { continue };
        let curve_of = |model: &Model| {
            let valuation = Valuation::of(model)?;
            let real = valuation.real_curve().filter(|_| fund.is_index_linked);
            Ok::<_, esgkit_numerics::Error>(real.unwrap_or_else(|| valuation.rates.curve().clone()))
        };
        let factor = fund.repricing(&curve_of(before)?, &curve_of(&after)?, 1.0 / before.periods_per_year()?);
        stressed.params.retain(|(name, _)| *name != REVALUATION.name);
        stressed.params.push((REVALUATION.name.into(), fund.revaluation * factor));
    }
    Model::new(spec)
}
