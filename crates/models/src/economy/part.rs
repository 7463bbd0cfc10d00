//! The parts of an economy, and the order in which they can be worked out.

use super::currency::{BASE, Currency};
use esgkit_core::model::economy::{self, Need, Offer};
use esgkit_core::model::series::SeriesKey;
use esgkit_core::model::{Model, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::list;

/// Series and columns already have these names.
const TAKEN: [&str; 9] = ["discount", "cash", "cpi", "zero", "par", "real_zero", "all", "scenario", "step"];

/// A model under the name that it has in an economy.
pub struct Part {
    pub name: String,
    pub model: Model,
    /// Its place among the economy's currencies.
    pub currency: usize,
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
        let own = show(spec.periods_per_year);
        let theirs = show(periods_per_year);
        ensure!(
            spec.periods_per_year == periods_per_year,
            Model,
            "its parameters are for {own} periods a year, and the economy takes {theirs}; give the economy periods_per_year={own}, or fit the part to data with {theirs}"
        );
        Ok(Self { name: name.into(), model, currency: BASE })
    }

    /// What it offers and needs.
    pub fn declared(&self) -> &economy::Part {
        self.model.abilities().part.as_ref().expect("only a model that can be a part is made one")
    }

    pub fn offers(&self) -> &Offer {
        &self.declared().offers
    }

    pub fn is_foreign(&self) -> bool {
        self.currency != BASE
    }

    /// The share of a foreign fund that is sold forward, if it has that entry.
    pub fn hedge(&self) -> Option<f64> {
        self.model.spec().denomination.hedge
    }

    pub fn is_hedged(&self) -> bool {
        self.hedge().is_some_and(|share| share > 0.0)
    }

    /// What the economy calls one of the part's series, or a foreign fund's in base money. Those of the base currency's
    /// rates and inflation are the whole economy's, apart from the rates' own state.
    pub fn series_name(&self, own: &str) -> String {
        let is_of_curve = matches!(SeriesKey::of(own), SeriesKey::Discount | SeriesKey::Cash | SeriesKey::Curve(..));
        match (self.offers(), own) {
            (_, "") => own.into(),
            (Offer::PriceIndex(_), _) if !self.is_foreign() => own.into(),
            (Offer::Rates(_), _) if !self.is_foreign() && is_of_curve => own.into(),
            (_, "index") => self.name.clone(),
            _ => format!("{}.{own}", self.name),
        }
    }

    /// What the economy calls one of a fund's series in its own currency.
    pub fn local_name(&self, own: &str) -> String {
        let name = self.series_name(own);
        if self.is_foreign() && self.offers().is_fund() { SeriesKey::Local(&name).to_string() } else { name }
    }

    /// Of the series that a user asks for, those that this part may have to make on request, by its own names.
    pub fn own_series(&self, asked: &[String]) -> Vec<String> {
        let is_whole_economys = !self.is_foreign() && matches!(self.offers(), Offer::Rates(_) | Offer::PriceIndex(_));
        if is_whole_economys || asked == ["all"] {
            return asked.to_vec();
        }
        let own = |name: &String| Some(name.strip_prefix(&self.name)?.strip_prefix('.')?.to_owned());
        asked.iter().filter_map(own).filter(|name| name != "all").collect()
    }

    /// Whether a series is one of those that start with its name.
    pub fn owns(&self, series: &str) -> bool {
        series.split('.').next() == Some(&self.name)
    }

    /// Starts an error's message with the name of this part.
    pub fn name_in_error(&self, error: esgkit_numerics::Error) -> esgkit_numerics::Error {
        error.within(format!("part {}", self.name))
    }
}

/// The place of the part whose name a series starts with.
pub fn owner(parts: &[Part], series: &str) -> Option<usize> {
    parts.iter().position(|part| part.owns(series))
}

/// The parts that must be worked out before this one.
fn prerequisites(part: &Part, parts: &[Part], currencies: &[Currency]) -> Vec<usize> {
    let own = &currencies[part.currency];
    let supplier = |need: &Need| match need {
        Need::Rates | Need::ZeroBond(_) => own.rates,
        Need::BaseRates => currencies[BASE].rates,
        Need::PriceIndex => own.price_index,
        Need::Ratio { .. } => own.credit,
        Need::Fund(series) => owner(parts, series),
    };
    // An exchange rate follows both currencies' rates.
    let exchange_rate = own.exchange_rate.filter(|_| part.offers().is_fund());
    let mut prerequisites: Vec<usize> =
        part.declared().needs.iter().filter_map(supplier).chain(exchange_rate).collect();
    prerequisites.sort_unstable();
    prerequisites.dedup();
    prerequisites
}

/// The base's rates and inflation, and then the rest as they were given, except that a part follows those that it needs.
pub fn working_order(parts: &[Part], currencies: &[Currency]) -> Result<Vec<usize>> {
    let base = &currencies[BASE];
    let mut waiting: Vec<usize> = (0..parts.len()).collect();
    waiting.sort_by_key(|&index| (base.rates != Some(index), base.price_index != Some(index)));
    let prerequisites: Vec<Vec<usize>> = parts.iter().map(|part| prerequisites(part, parts, currencies)).collect();
    let mut is_done = vec![false; parts.len()];
    let mut order = Vec::new();
    while !waiting.is_empty() {
        let Some(next) = waiting.iter().position(|&index| prerequisites[index].iter().all(|&other| is_done[other]))
        else {
            fail!(
                Model,
                "a mix cannot hold itself, directly or through others: see {}",
                list(waiting.iter().map(|&index| &parts[index].name), "and")
            )
        };
        is_done[waiting[next]] = true;
        order.push(waiting.remove(next));
    }
    Ok(order)
}
