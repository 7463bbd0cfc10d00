//! A fund that buys a bond of a constant term at each step, and sells it a step later.

use super::priced_fund;
use crate::terms::LONGEST_TERM;
use esgkit_core::model::economy::{Need, Offer, Part, Supplied};
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::rates::BondHolding;
use esgkit_core::model::{Abilities, Family, Parameter, Simulated, Spec, Unit};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::Key;
use std::sync::Arc;

const RATING: &str = "rating";
const COUPON: Key = Key::choice("coupon", &["zero", "par"]);
const LINKAGE: Key = Key::choice("linkage", &["nominal", "index_linked"]);

/// What a holding of 1 is worth after a stress of the curve or the spreads. A book of policies applies it; the index still starts at 1.
pub const REVALUATION: Parameter = Parameter::any("revaluation").optional();

pub static BOND_FUND: Family = Family {
    name: "bond-fund",
    summary: "Bonds of a constant term, riskless or of one rating, as a part of an economy",
    settings: &[&COUPON, &LINKAGE],
    has_free_settings: true,
    parameters: |_| vec![Parameter::new("term", Unit::Number, 0.0, 50.0), REVALUATION],
    texts: &[RATING],
    is_continuous: true,
    build,
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let holding = BondHolding {
        term: spec.checked("term", "lie above 0 and up to 200 years", |term| term > 0.0 && term <= LONGEST_TERM)?,
        has_coupon: spec.settings.get(&COUPON) == "par",
        is_index_linked: spec.settings.get(&LINKAGE) == "index_linked",
        rating: spec.text(RATING).map(String::from),
        revaluation: match spec.optional(REVALUATION.name) {
            Some(_) => spec.checked(REVALUATION.name, "be above 0", |factor| factor > 0.0)?,
            None => 1.0,
        },
    };
    let needs = match (&holding.rating, holding.is_index_linked) {
        (None, false) => vec![Need::Rates],
        (None, true) => vec![Need::Rates, Need::PriceIndex],
        (Some(_), false) => priced_fund::needs(&holding, 1.0 / spec.periods_per_year),
        (Some(_), true) => fail!(Unsupported, "index-linked bonds cannot have a rating; leave out rating or linkage"),
    };
    Ok(Abilities::fund(Arc::new(BondFund(holding.clone())), Part::following(Offer::Bonds(holding), needs)))
}

struct BondFund(BondHolding);

impl Simulated for BondFund {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        let Self(holding) = self;
        ensure!(
            holding.term >= setup.time(1) - 1e-6,
            Model,
            "a bond of {} years would mature within a step; raise its term or periods_per_year, or use the series cash",
            show(holding.term)
        );
        match setup.economy {
            Some(supplied) if !supplied.prices.is_empty() => priced_fund::process(holding, &supplied.prices, setup),
            Some(Supplied { rates: Some(rates), price_index: Some(prices), .. }) => {
                prices.model.bond_fund(holding, rates.model.curve(), prices.first_series, setup)
            }
            Some(Supplied { rates: Some(rates), .. }) => {
                let normal = rates.model.normal().ok_or_else(|| error!(Internal, "a bond fund was given no prices"))?;
                normal.bond_fund(holding, rates.first_series, setup)
            }
            _ => fail!(Internal, "a bond fund was given no interest rates"),
        }
    }

    /// The fund has just bought a new bond, which no earlier stress has touched.
    fn restart(&self, spec: &mut Spec, _: &Position) -> Result<()> {
        spec.params.retain(|(name, _)| *name != REVALUATION.name);
        Ok(())
    }
}
