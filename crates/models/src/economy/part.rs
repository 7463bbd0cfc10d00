//! The parts of an economy, and the order in which they can be worked out.

use esgkit_core::model::economy::{self, Need, Offer};
use esgkit_core::model::{Model, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::list;

/// Names that series and columns already have.
const TAKEN: [&str; 9] = ["discount", "cash", "cpi", "zero", "par", "real_zero", "all", "scenario", "step"];

/// A model under the name that it has in an economy.
pub struct Part {
    pub name: String,
    pub model: Model,
}

impl Part {
    pub fn new(name: &str, spec: &Spec, periods_per_year: f64) -> Result<Self> {
        ensure!(!TAKEN.contains(&name), Model, "a series already has this name; choose another");
        let model = Model::new(spec.clone())?;
        ensure!(
            model.abilities().part.is_some(),
            Model,
            "{} cannot be a part of an economy, as it has no shocks that can be joined to those of other parts; use it alone",
            model.title()
        );
        let (own, theirs) = (show(spec.periods_per_year), show(periods_per_year));
        ensure!(
            spec.periods_per_year == periods_per_year,
            Model,
            "its parameters are for {own} periods a year, and the economy takes {theirs}; give the economy periods_per_year={own}, or fit the part to data with {theirs}"
        );
        Ok(Self { name: name.into(), model })
    }

    /// What it offers and needs.
    pub fn declared(&self) -> &economy::Part {
        self.model.abilities().part.as_ref().expect("only a model that can be a part is made one")
    }

    pub fn offers(&self) -> &Offer {
        &self.declared().offers
    }

    /// What the economy calls one of the part's series. Those of its rates and its inflation are the whole economy's,
    /// apart from the rates' own factors.
    pub fn series_name(&self, own: &str) -> String {
        let is_factor = || self.declared().normal_series.iter().any(|normal| normal.series == own);
        match (self.offers(), own) {
            (_, "") | (Offer::PriceIndex(_), _) => own.into(),
            (Offer::Rates(_), _) if !is_factor() => own.into(),
            (_, "index") => self.name.clone(),
            _ => format!("{}.{own}", self.name),
        }
    }

    /// Whether this part meets another's need.
    pub fn meets(&self, need: &Need) -> bool {
        match need {
            Need::Rates => matches!(self.offers(), Offer::Rates(_)),
            Need::PriceIndex => matches!(self.offers(), Offer::PriceIndex(_)),
            Need::Fund(series) => series.split('.').next() == Some(&self.name),
        }
    }

    pub fn blamed(&self, error: esgkit_numerics::Error) -> esgkit_numerics::Error {
        error.within(format!("part {}", self.name))
    }
}

/// Rates, inflation, and then the funds as they were given, except that a part follows those that it needs.
pub fn working_order(parts: &[Part]) -> Result<Vec<usize>> {
    let rank = |&index: &usize| match parts[index].offers() {
        Offer::Rates(_) => 0,
        Offer::PriceIndex(_) => 1,
        _ => 2,
    };
    let mut waiting: Vec<usize> = (0..parts.len()).collect();
    waiting.sort_by_key(rank);
    let mut order = Vec::new();
    while !waiting.is_empty() {
        let is_awaited = |need: &Need| waiting.iter().any(|&other| parts[other].meets(need));
        let Some(next) = waiting.iter().position(|&index| !parts[index].declared().needs.iter().any(is_awaited)) else {
            fail!(
                Model,
                "a mix cannot hold itself, directly or through others: see {}",
                list(waiting.iter().map(|&index| &parts[index].name), "and")
            )
        };
        order.push(waiting.remove(next));
    }
    Ok(order)
}
