//! An economy's recursion: each part's process at its own place in one tile.
//!
//! Channels go to the parts in the order in which they were given, so a part added at the end changes no other's shocks.
//! State and series go to them in working order, so that each part can read those that it follows. The bond prices that
//! several parts need are worked out once.

use super::currency::BASE;
use super::part::Part;
use super::placed::Processes;
use super::whole::Economy;
use crate::currencies::conversion::{Converted, ConvertedPrice, Hedge};
use crate::equity::index;
use crate::terms::sorted_distinct;
use esgkit_core::market::Curve;
use esgkit_core::model::credit::{RatedBonds, find_rating};
use esgkit_core::model::drivers::Driven;
use esgkit_core::model::economy::{Need, Offer, Price, Supplied, Supplier};
use esgkit_core::model::process::{Measure, Position, Process, Setup};
use esgkit_core::model::rates::{CASH, INTEREST, InterestRates};
use esgkit_core::model::series::SeriesKey;
use esgkit_core::model::{Mixer, Spec};
use esgkit_numerics::Result;
use esgkit_table::{list, quoted};

pub fn process(economy: &Economy, setup: &Setup) -> Result<Box<dyn Process>> {
    let Layout { mut processes, places, setup: Setup { is_risk_neutral, .. }, .. } = Layout::new(economy, setup)?;
    // Rates with a target and no normal factors keep their departure from the forward rates outside their state.
    let is_steered = |rates: &dyn InterestRates| rates.normal().is_none() && rates.departures(setup).is_some();
    ensure!(
        !setup.is_risk_neutral || !(0..economy.currencies.len()).filter_map(|it| economy.rates(it)).any(is_steered),
        Unsupported,
        "lmm cannot follow a target for a year and then be risk-neutral; leave the target out, or give a term_premium"
    );
    let mut driven = Vec::new();
    let mut exchange_rates = Vec::new();
    for (index, (part, own)) in economy.parts.iter().zip(&economy.shocks.driven).enumerate() {
        let placed = &mut processes.placed[places[index]];
        let first = processes.shocks.len();
        processes.shocks.extend(placed.process.shocks());
        placed.place.channels = first..processes.shocks.len();
        driven.extend(own.iter().map(|it| Driven { channel: first + it.channel, ..it.clone() }));
        // In the real world each part has the drift that it states, whichever currency is the base.
        let is_shifted = is_risk_neutral && !matches!(part.offers(), Offer::ExchangeRate(_));
        exchange_rates.resize(driven.len(), economy.exchange_kernel(part.currency).filter(|_| is_shifted));
    }
    let mixer = Mixer::across_currencies(&driven, &exchange_rates, &economy.shocks.correlations, setup)?;
    Ok(mixer.before(Box::new(processes)))
}

/// Restarts each part from its own share of the position.
pub fn restart(economy: &Economy, spec: &mut Spec, position: &Position) -> Result<()> {
    let mut layout = Layout::new(economy, position.setup)?;
    let mut nominal_curves: Vec<Option<Curve>> = vec![None; economy.currencies.len()];
    for &index in &economy.order {
        let part = &economy.parts[index];
        let supplied = layout.supply(part)?;
        let place = &layout.processes.placed[layout.places[index]].place;
        let own = Position {
            setup: &Setup { economy: Some(&supplied), ..layout.setup },
            state: &position.state[place.state.clone()],
            values: &position.values[place.series.clone()],
            earlier: &position.values[..place.series.start],
            nominal_curve: nominal_curves[part.currency].as_ref(),
        };
        let mut restarted = part.model.restarted(&own).map_err(|error| part.name_in_error(error))?;
        restarted.denomination.revaluation = None;
        if matches!(part.offers(), Offer::Rates(_)) {
            nominal_curves[part.currency] = Some(Curve::new(restarted.by_term("curve."))?);
        }
        spec.parts[index].1 = restarted;
    }
    Ok(())
}

/// The economy's processes, as they are put in place.
struct Layout<'a> {
    economy: &'a Economy,
    setup: Setup<'a>,
    processes: Processes,
    /// The place of each part among the processes, once it has one.
    places: Vec<usize>,
    /// The terms of the riskless bonds that are priced in each currency.
    bond_terms: Vec<Vec<f64>>,
    ratios: Vec<PlacedRatios>,
}

/// Some rated bonds whose ratios to the riskless price are series of the economy.
struct PlacedRatios {
    currency: usize,
    bonds: RatedBonds,
    first_series: usize,
}

impl<'a> Layout<'a> {
    fn new(economy: &'a Economy, setup: &Setup<'a>) -> Result<Self> {
        let mut layout = Self {
            economy,
            setup: Setup {
                is_risk_neutral: setup.is_risk_neutral || economy.measure == Measure::RiskNeutral,
                ..*setup
            },
            processes: Processes::default(),
            places: vec![usize::MAX; economy.parts.len()],
            bond_terms: (0..economy.currencies.len())
                .map(|currency| Self::bond_terms(economy, currency, setup))
                .collect(),
            ratios: Vec::new(),
        };
        for &index in &economy.order {
            layout.add(index).map_err(|error| economy.parts[index].name_in_error(error))?;
        }
        Ok(layout)
    }

    fn add(&mut self, index: usize) -> Result<()> {
        let part = &self.economy.parts[index];
        let supplied = self.supply(part)?;
        let notes = self.setup.notes.aside();
        let series = part.own_series(self.setup.series);
        let setup = Setup { economy: Some(&supplied), notes: &notes, series: &series, ..self.setup };
        let process = match part.offers() {
            Offer::Returns => fund_process(self.economy, part, &setup),
            _ => part.model.simulated_as_part()?.process(&setup),
        }?;
        notes
            .warnings()
            .into_iter()
            .for_each(|warning| self.setup.notes.warn(format!("part {}: {warning}", part.name)));
        let earning = process.earns_drift().then(|| self.rates(part.currency).ok()).flatten();
        let earning = earning.map(|rates| rates.first_series + INTEREST);
        self.places[index] = self.processes.add(process, earning, |own| part.series_name(own))?;
        match part.offers() {
            _ if !part.is_foreign() => {}
            Offer::Rates(_) => {
                let cash = self.first_series(index) + CASH;
                self.processes.is_default[cash] = false;
            }
            offer if offer.is_fund() => self.convert(index)?,
            _ => {}
        }
        Ok(())
    }

    fn first_series(&self, part: usize) -> usize {
        self.processes.first_series(self.places[part])
    }

    /// Gives a foreign fund's own series their local names, and adds them in base money.
    fn convert(&mut self, index: usize) -> Result<()> {
        let economy = self.economy;
        let part = &self.economy.parts[index];
        let fx = economy.currencies[part.currency].exchange_rate.zip(economy.exchange_rate(part.currency));
        let (fx, rate) = fx.ok_or_else(|| error!(Internal, "a foreign fund has no exchange rate"))?;
        let own = self.processes.placed[self.places[index]].place.series.clone();
        let funds: Vec<usize> = self.processes.funds.extract_if(.., |series| own.contains(series)).collect();
        let names = self.processes.names[own.clone()].to_vec();
        let is_price = |name: &str| matches!(SeriesKey::of(name), SeriesKey::Price(_));
        for (series, name) in own.clone().zip(&names) {
            if funds.contains(&series) || is_price(name) || matches!(SeriesKey::of(name), SeriesKey::LogReturn(_)) {
                self.processes.names[series] = SeriesKey::Local(name).to_string().into();
                self.processes.is_default[series] = false;
            }
        }
        let hedge =
            part.hedge().filter(|_| part.is_hedged()).map(|share| self.hedge(part.currency, share)).transpose()?;
        for local in funds {
            let name = &names[local - own.start];
            let converted = Converted { local, exchange_rate: self.first_series(fx), spot: rate.spot, hedge };
            let converted = self.processes.add(Box::new(converted), None, |_| name.to_string())?;
            if let Some(place) = names.iter().position(|price| SeriesKey::of(price) == SeriesKey::Price(name)) {
                let converted = self.processes.first_series(converted);
                let price = ConvertedPrice { converted, local, local_price: own.start + place };
                self.processes.add(Box::new(price), None, |_| names[place].to_string())?;
            }
        }
        Ok(())
    }

    fn hedge(&self, currency: usize, share: f64) -> Result<Hedge> {
        Ok(Hedge {
            share,
            foreign_bond: self.zero_bond(currency, self.setup.time(1))?,
            base_bond: self.zero_bond(BASE, self.setup.time(1))?,
            base_interest: self.rates(BASE)?.first_series + INTEREST,
        })
    }

    fn rates(&self, currency: usize) -> Result<Supplier<'a, dyn InterestRates + 'a>> {
        let rates = self.economy.currencies[currency].rates.zip(self.economy.rates(currency));
        let (part, model) =
            rates.ok_or_else(|| error!(Model, "it needs interest rates; add a part hull-white, g2 or lmm"))?;
        Ok(Supplier { model, first_series: self.first_series(part) })
    }

    /// What a message adds to a model's name, for a part that it asks for in this currency.
    fn in_currency(&self, currency: usize) -> String {
        let code = self.economy.currencies[currency].code.as_ref().filter(|_| currency != BASE);
        code.map_or(String::new(), |code| format!(" with currency={code}"))
    }

    /// Meets a part's needs from the parts before it.
    fn supply(&mut self, part: &Part) -> Result<Supplied<'a>> {
        let economy = self.economy;
        let currency = part.currency;
        let mut supplied = Supplied::default();
        if matches!(part.offers(), Offer::Rates(_)) {
            supplied.bond_terms = self.bond_terms[currency].clone();
        }
        for need in economy.needs(part) {
            match need {
                Need::Rates => supplied.rates = Some(self.rates(currency)?),
                Need::BaseRates => supplied.base_rates = Some(self.rates(BASE)?),
                Need::PriceIndex => {
                    let Some((index, model)) =
                        economy.currencies[currency].price_index.zip(economy.price_index(currency))
                    else {
                        let in_currency = self.in_currency(currency);
                        fail!(Model, "index-linked bonds need a price index; add a part jarrow-yildirim{in_currency}")
                    };
                    supplied.price_index = Some(Supplier { model, first_series: self.first_series(index) });
                }
                Need::Fund(ref name) => {
                    supplied.prices.push(Price { series: self.fund(part, name)?, today: Some(1.0) })
                }
                Need::ZeroBond(term) => supplied.prices.push(self.zero_bond(currency, term)?),
                Need::Ratio { ref rating, term, is_aged } => {
                    supplied.prices.push(self.ratio(currency, rating, term, is_aged)?)
                }
            }
        }
        Ok(supplied)
    }

    /// The terms of the riskless bonds that the parts need in one currency, in order.
    fn bond_terms(economy: &Economy, currency: usize, setup: &Setup) -> Vec<f64> {
        let of_need = |need: Need| if let Need::ZeroBond(term) = need { Some(term) } else { None };
        let own = economy.parts.iter().filter(|part| part.currency == currency);
        let mut terms: Vec<f64> = own.flat_map(|part| economy.needs(part)).filter_map(of_need).collect();
        let is_hedged = |part: &Part| part.is_hedged() && [BASE, part.currency].contains(&currency);
        terms.extend(economy.parts.iter().any(is_hedged).then(|| setup.time(1)));
        sorted_distinct(terms)
    }

    fn price(&self, series: usize) -> Price {
        Price { series, today: self.processes.starting_value(series) }
    }

    /// One of the bonds with which a currency's rates end their series.
    fn zero_bond(&self, currency: usize, term: f64) -> Result<Price> {
        let terms = &self.bond_terms[currency];
        let first = self.rates(currency)?.first_series;
        let end = self.processes.owner(first).place.series.end;
        Ok(self.price(end - terms.len() + terms.partition_point(|&known| known < term)))
    }

    /// The ratio of a rated bond. Those of its term are added if no part has needed them yet.
    fn ratio(&mut self, currency: usize, rating: &str, term: f64, is_aged: bool) -> Result<Price> {
        let Some((part, credit)) = self.economy.currencies[currency].credit.zip(self.economy.credit(currency)) else {
            fail!(Model, "rated bonds need a model of credit; add a part jlt{}", self.in_currency(currency))
        };
        let rating = find_rating(credit.ratings(), rating)?;
        let bonds = RatedBonds { term, is_aged, only: (!credit.curve_terms(rating).is_empty()).then_some(rating) };
        let known = self.ratios.iter().find(|known| known.currency == currency && known.bonds == bonds);
        let first = known.map_or(self.processes.names.len(), |known| known.first_series);
        if known.is_none() {
            self.processes.add(credit.ratios(bonds, self.first_series(part), &self.setup), None, |_| String::new())?;
            self.ratios.push(PlacedRatios { currency, bonds, first_series: first });
        }
        Ok(self.price(first + rating))
    }

    /// The series of a fund that a mix holds, in the mix's own currency.
    fn fund(&self, mix: &Part, name: &str) -> Result<usize> {
        let Processes { names, funds, .. } = &self.processes;
        let cash = self.rates(mix.currency).ok().map(|rates| rates.first_series + CASH);
        if let Some(cash) = cash.filter(|_| name == "cash") {
            return Ok(cash);
        }
        let Some(&series) = funds.iter().find(|&&series| names[series] == name) else {
            let known = list(funds.iter().map(|&series| names[series].as_ref()).chain(cash.map(|_| "cash")), "or");
            fail!(Model, "the economy has no fund {} to hold; use {known}", quoted(name))
        };
        if !mix.is_foreign() {
            return Ok(series);
        }
        let is_local = |held: &Part| held.owns(name) && held.currency == mix.currency && !held.is_hedged();
        let local = names.iter().position(|known| SeriesKey::of(known) == SeriesKey::Local(name));
        local.filter(|_| self.economy.parts.iter().any(is_local)).ok_or_else(|| {
            error!(
                Model,
                "a foreign mix holds only cash and unhedged funds of its own currency, and {name} is neither; leave out the mix's currency"
            )
        })
    }
}

/// The process of a model of returns, which must know what it earns under the economy's measure.
fn fund_process(economy: &Economy, part: &Part, setup: &Setup) -> Result<Box<dyn Process>> {
    let model = &part.model;
    let name = &part.name;
    model.require_decimals()?;
    if setup.is_risk_neutral {
        let with_remedy = |error| error!(Unsupported, "{error}, or give the economy measure=real_world");
        model.require_risk_neutral_form().map_err(with_remedy)?;
    }
    let process = model.simulated_as_part()?.process(&Setup { series: &[], ..*setup })?;
    ensure!(
        !process.earns_drift()
            || economy.rates(part.currency).is_some()
            || model.spec().optional("risk_premium").is_none(),
        Model,
        "a risk_premium needs interest rates to be added to; add a part hull-white, g2 or lmm, or give expected_return in its place"
    );
    if !setup.is_risk_neutral && index::lacks_growth(model.spec()) {
        let premium = economy.rates(part.currency).map_or(String::new(), |_| format!("{name}.risk_premium=0.04 or "));
        setup.notes.ask(format!(
            "the fund {name} has no real-world growth; give the economy an entry such as {premium}{name}.expected_return=0.08"
        ));
    }
    Ok(process)
}
