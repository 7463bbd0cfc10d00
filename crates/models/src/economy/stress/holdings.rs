//! What a fund of an economy holds today, and what a move of the curves or the exchange rates does to that.

use crate::economy::bond_fund::REVALUATION;
use crate::economy::part::Part;
use crate::economy::whole::Economy;
use esgkit_core::model::credit::find_rating;
use esgkit_core::model::economy::Offer;
use esgkit_core::model::rates::BondHolding;
use esgkit_core::model::{Model, Spec};
use esgkit_numerics::Result;

/// The parts behind a series, each with its share, looking through mixes. Cash has none.
pub fn holdings<'a>(economy: &'a Economy, series: &str) -> Vec<(&'a Part, f64)> {
    let Some(part) = economy.owner(series).map(|index| &economy.parts[index]) else {
        return Vec::new();
    };
    let Offer::Mix(shares) = part.offers() else { return vec![(part, 1.0)] };
    let mut all: Vec<(&Part, f64)> = Vec::new();
    for (fund, weight) in shares.iter().filter(|(_, weight)| *weight > 0.0) {
        for (held, share) in holdings(economy, fund) {
            match all.iter_mut().find(|(known, _)| known.name == held.name) {
                Some((_, total)) => *total += weight * share,
                None => all.push((held, weight * share)),
            }
        }
    }
    all
}

/// What a holding of 1 in a series, as it stood before any stress, is worth in this model.
pub fn revaluation(model: &Model, series: &str) -> Result<f64> {
    let Some(economy) = Economy::of(model)? else { return Ok(model.spec().denomination.revaluation.unwrap_or(1.0)) };
    let mut gains = vec![Gains::default(); economy.parts.len()];
    for &index in &economy.order {
        let part = &economy.parts[index];
        let of_held = |(fund, share): &(String, f64)| {
            let held = economy.owner(fund).map_or(Gains::default(), |held| gains[held]);
            share * if part.is_foreign() { held.local } else { held.in_base }
        };
        let local = match part.offers() {
            Offer::Bonds(holding) => holding.revaluation - 1.0,
            Offer::Mix(shares) => shares.iter().map(of_held).sum(),
            _ => part.model.spec().denomination.revaluation.unwrap_or(1.0) - 1.0,
        };
        // The hedge was sold at the old rate, for the old value.
        let moved = economy.exchange_rate(part.currency).map_or(0.0, |rate| rate.revaluation - 1.0);
        gains[index] = Gains { local, in_base: local + moved * (1.0 + local - part.hedge().unwrap_or(0.0)) };
    }
    Ok(1.0 + economy.owner(series).map_or(0.0, |index| gains[index].in_base).max(-1.0))
}

/// What stresses have added to a holding of 1.
#[derive(Clone, Copy, Default)]
struct Gains {
    local: f64,
    in_base: f64,
}

/// Today's price of each payment of a fund's bond, by its term.
pub fn discounting<'a>(economy: &'a Economy, part: &Part, holding: &BondHolding) -> Result<impl Fn(f64) -> f64 + 'a> {
    let nominal = economy.rates(part.currency).ok_or_else(|| error!(Internal, "a bond fund has no rates"))?.curve();
    let prices = economy.price_index(part.currency).filter(|_| holding.is_index_linked);
    let curve = prices.map_or(nominal.clone(), |prices| nominal.less(prices.breakeven()));
    let rated = economy.credit(part.currency).zip(holding.rating.as_ref());
    let rated =
        rated.map(|(credit, rating)| find_rating(credit.ratings(), rating).map(|it| (credit, it))).transpose()?;
    Ok(move |term| curve.discount(term) * rated.map_or(1.0, |(credit, rating)| credit.ratio(rating, term)))
}

/// The stressed model, with the bond that each bond fund held before the stress repriced on the new curves.
pub fn repriced(before: &Model, after: Model) -> Result<Model> {
    let Some((old, new)) = Economy::of(before)?.zip(Economy::of(&after)?) else { return Ok(after) };
    let mut spec: Spec = after.spec().clone();
    for (part, (_, stressed)) in old.parts.iter().zip(&mut spec.parts) {
        let Offer::Bonds(fund) = part.offers() else { continue };
        let bought_at = discounting(&old, part, fund)?;
        let valued_at = discounting(&new, part, fund)?;
        let step = 1.0 / before.periods_per_year()?;
        if fund.payments(step).iter().any(|&(term, _)| bought_at(term) != valued_at(term)) {
            stressed.set(REVALUATION.name, fund.revaluation * fund.repricing(&bought_at, &valued_at, step));
        }
    }
    Model::new(spec)
}
