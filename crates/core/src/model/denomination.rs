//! The entries that any part of an economy may have: its currency and how much of that is hedged, and what the standard
//! formula makes of it.

use super::economy::Offer;
use super::{Parameter, parts};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::{Cell, list, quoted, suggest};

pub const CURRENCY: &str = "currency";
const HEDGE: &str = "hedge";
pub const RISK_CLASS: &str = "risk_class";
const REVALUATION: &str = "revaluation";
/// The risk classes of shares and property come first, and then those of bonds by credit quality step.
pub const RISK_CLASSES: [&str; 13] = [
    "type1",
    "type2",
    "strategic",
    "property",
    "step0",
    "step1",
    "step2",
    "step3",
    "step4",
    "step5",
    "step6",
    "unrated",
    "government",
];
pub const FIRST_BOND_CLASS: usize = 4;
/// The entry of an economy that names the currency in which it measures value.
pub const BASE: &str = "base";

#[derive(Clone, Default)]
pub struct Denomination {
    /// A part without one is in the base currency. For an economy, this is that base.
    pub currency: Option<String>,
    /// The share of a foreign fund's value that is sold forward at each step.
    pub hedge: Option<f64>,
    /// The part's class in the standard formula, which is one of [`RISK_CLASSES`].
    pub risk_class: Option<&'static str>,
    /// What a holding of 1 is worth after a stress, for a model of returns. A book of policies applies it.
    pub revaluation: Option<f64>,
}

/// A currency as entries and series spell it.
fn currency_code(text: &str) -> Result<String> {
    let code = text.trim().to_lowercase();
    let is_code = parts::check_name(&code).is_ok();
    ensure!(is_code, Model, "a currency must be a code such as eur or usd, not {}", quoted(text));
    Ok(code)
}

impl Denomination {
    /// Takes an entry if it is one of these, and says whether it was.
    pub(super) fn take(&mut self, is_economy: bool, declared: &[Parameter], name: &str, value: &Cell) -> Result<bool> {
        if name == Self::entry_of_currency(is_economy) {
            self.currency = Some(currency_code(&value.to_string())?);
        } else if name == HEDGE && !is_economy {
            let Some(share) = value.number().filter(|share| (0.0..=1.0).contains(share)) else {
                let given = value.number().map_or(quoted(&value.to_string()).to_string(), show);
                fail!(Model, "hedge must lie from 0 to 1 (0.5 for half), not {given}")
            };
            self.hedge = Some(share);
        } else if name == RISK_CLASS && !is_economy {
            let given = value.to_string().to_lowercase().replace([' ', '_'], "");
            let unknown =
                || error!(Model, "there is no risk_class {}; {}", quoted(&given), suggest(&given, RISK_CLASSES));
            self.risk_class = Some(RISK_CLASSES.into_iter().find(|class| *class == given).ok_or_else(unknown)?);
        } else if name == REVALUATION && !is_economy && declared.iter().all(|parameter| parameter.name != name) {
            let factor = value.number().filter(|factor| (0.0..=1e6).contains(factor));
            self.revaluation = Some(factor.ok_or_else(|| error!(Model, "revaluation must be a factor of 0 or more"))?);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Gives those of these entries that are numbers.
    pub(super) fn numbers(&self) -> impl Iterator<Item = (&'static str, f64)> {
        [(HEDGE, self.hedge), (REVALUATION, self.revaluation)]
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)))
    }

    /// Refuses the entries that a model with this offer has no use for.
    pub(super) fn check_use(&self, model: &str, offer: Option<&Offer>) -> Result<()> {
        let has_returns = matches!(offer, Some(Offer::Returns));
        let has_bonds = matches!(offer, Some(Offer::Bonds(_)));
        ensure!(
            self.hedge.is_none() || offer.is_some_and(Offer::is_fund),
            Model,
            "only a fund of an economy can have a hedge, and model {model} is none; leave it out"
        );
        ensure!(
            self.revaluation.is_none() || has_returns,
            Model,
            "model {model} has no entry revaluation; leave it out"
        );
        let (of_returns, of_bonds) = RISK_CLASSES.split_at(FIRST_BOND_CLASS);
        let allowed = if has_returns { of_returns } else { of_bonds };
        let Some(class) = self.risk_class else { return Ok(()) };
        ensure!(
            has_returns || has_bonds,
            Model,
            "model {model} has no risk_class; give one to each fund of shares or property"
        );
        ensure!(
            allowed.contains(&class),
            Model,
            "the risk_class of model {model} must be {}, not {class}",
            list(allowed, "or")
        );
        Ok(())
    }

    pub(super) fn entry_of_currency(is_economy: bool) -> &'static str {
        if is_economy { BASE } else { CURRENCY }
    }
}
