//! A model of credit with every rating's spreads moved by the same amount.

use crate::credit::{SPREAD, spread_name};
use crate::economy::whole::Economy;
use crate::terms::sorted_distinct;
use esgkit_core::model::Spec;
use esgkit_core::model::credit::{Credit, rating_name};
use esgkit_core::model::economy::Offer;
use esgkit_numerics::Result;
use esgkit_numerics::check::show;

/// The terms at which a rating's spreads are moved, besides those of its own curve and its funds.
const TERMS: [f64; 9] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0];
/// One of the [`TERMS`] is left out where the moved spread would leave a smaller probability of survival than this.
const MIN_SURVIVAL: f64 = 0.1;

/// The terms of the funds of one rating in one currency.
pub fn terms_held(economy: &Economy, currency: usize, rating: &str) -> Vec<f64> {
    let own = economy.parts.iter().filter(|part| part.currency == currency);
    let term = |offer: &Offer| match offer {
        Offer::Bonds(holding) if holding.rating.as_deref().is_some_and(|own| rating_name(own) == rating) => {
            Some(holding.term)
        }
        _ => None,
    };
    own.filter_map(|part| term(part.offers())).collect()
}

/// Gives each rating a curve to meet exactly: today's spreads plus the shift.
pub fn shift(spec: &mut Spec, credit: &dyn Credit, shift: f64, held: impl Fn(&str) -> Vec<f64>) -> Result<()> {
    let recovery = spec.param("recovery")?;
    spec.params.retain(|(name, _)| !SPREAD.covers(name));
    for (rating, name) in credit.ratings().iter().enumerate() {
        let moved = |term: f64| credit.spread(rating, term) + shift;
        let survives = |&term: &f64| libm::exp(-moved(term) * term) > recovery + MIN_SURVIVAL * (1.0 - recovery);
        let mut terms = [credit.curve_terms(rating), held(name)].concat();
        terms.extend(TERMS.into_iter().take_while(survives));
        for term in sorted_distinct(terms) {
            ensure!(
                moved(term) >= 0.0,
                Argument,
                "spread_shift would take the spread of {name} at {} years below 0, from {:.5}; give a smaller fall",
                show(term),
                credit.spread(rating, term)
            );
            spec.params.push((spread_name(name, term).into(), moved(term)));
        }
    }
    Ok(())
}
