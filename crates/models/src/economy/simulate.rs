//! An economy's recursion: each part's process at its own place in one tile.
//!
//! Channels go to the parts in the order in which they were given, so a part added at the end changes no other's shocks.
//! State and series go to them in working order, so that each part can read those that it follows.

use super::part::Part;
use super::whole::Economy;
use crate::equity::index;
use esgkit_core::market::Curve;
use esgkit_core::model::drivers::Driven;
use esgkit_core::model::economy::{Need, Offer, Supplied, Supplier};
use esgkit_core::model::process::{Measure, Position, Process, Setup, Tails};
use esgkit_core::model::rates::{CASH, INTEREST};
use esgkit_core::model::tile::{Place, Tile};
use esgkit_core::model::{Mixer, Name, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::random::Shock;
use esgkit_table::{list, quoted};

struct Placed {
    part: usize,
    process: Box<dyn Process>,
    place: Place,
    /// The series that is its drift.
    earning: Option<usize>,
    /// The other series that it reads.
    inputs: Vec<usize>,
}

/// The parts in working order. The rates come first, so their series keep their own numbers.
#[derive(Default)]
struct Parts {
    placed: Vec<Placed>,
    names: Vec<Name>,
    is_default: Vec<bool>,
    funds: Vec<usize>,
    shocks: Vec<Shock>,
    start: Vec<f64>,
}

pub fn process(economy: &Economy, setup: &Setup) -> Result<Box<dyn Process>> {
    let mut parts = Parts::new(economy, setup)?;
    let mut driven = Vec::new();
    for (index, own) in economy.shocks.driven.iter().enumerate() {
        for placed in parts.placed.iter_mut().filter(|placed| placed.part == index) {
            let first = parts.shocks.len();
            parts.shocks.extend(placed.process.shocks());
            placed.place.channels = first..parts.shocks.len();
            driven.extend(own.iter().map(|it| Driven { channel: first + it.channel, ..it.clone() }));
        }
    }
    Ok(Mixer::new(&driven, &economy.shocks.correlations, setup)?.before(Box::new(parts)))
}

/// Restarts each part from its own share of the position.
pub fn restart(economy: &Economy, spec: &mut Spec, position: &Position) -> Result<()> {
    let parts = Parts::new(economy, position.setup)?;
    let mut nominal_curve: Option<Curve> = None;
    for Placed { part: index, place, .. } in &parts.placed {
        let part = &economy.parts[*index];
        let supplied = parts.supply(economy, part)?;
        let own = Position {
            setup: &of_part(economy, &supplied, position.setup),
            state: &position.state[place.state.clone()],
            values: &position.values[place.series.clone()],
            earlier: &position.values[..place.series.start],
            nominal_curve: nominal_curve.as_ref(),
        };
        let restarted = part.model.restarted(&own).map_err(|error| part.blamed(error))?;
        if part.meets(&Need::Rates) {
            nominal_curve = Some(Curve::new(restarted.by_term("curve."))?);
        }
        spec.parts[*index].1 = restarted;
    }
    Ok(())
}

fn of_part<'a>(economy: &Economy, supplied: &'a Supplied, setup: &Setup<'a>) -> Setup<'a> {
    Setup { economy: Some(supplied), is_risk_neutral: economy.measure == Measure::RiskNeutral, ..*setup }
}

impl Parts {
    fn new(economy: &Economy, setup: &Setup) -> Result<Self> {
        let mut parts = Self::default();
        for &index in &economy.order {
            let part = &economy.parts[index];
            let notes = setup.notes.aside();
            parts.add(economy, index, &Setup { notes: &notes, ..*setup }).map_err(|error| part.blamed(error))?;
            notes.warnings().into_iter().for_each(|warning| setup.notes.warn(format!("part {}: {warning}", part.name)));
        }
        Ok(parts)
    }

    fn add(&mut self, economy: &Economy, index: usize, setup: &Setup) -> Result<()> {
        let (part, first) = (&economy.parts[index], self.names.len());
        let supplied = self.supply(economy, part)?;
        let setup = of_part(economy, &supplied, setup);
        let process = match part.offers() {
            Offer::Returns => fund_process(economy, part, &setup),
            _ => part.model.simulated_as_part()?.process(&setup),
        }?;
        let (names, first_slot) = (process.series(), self.start.len());
        self.is_default.extend((0..names.len()).map(|series| process.is_default(series)));
        self.names.extend(names.iter().map(|name| Name::from(part.series_name(name))));
        self.funds.extend(process.funds().into_iter().map(|series| first + series));
        self.start.extend(process.start());
        let place = Place { channels: 0..0, state: first_slot..self.start.len(), series: first..self.names.len() };
        let earning = (process.earns_drift() && economy.rates().is_some()).then_some(INTEREST);
        self.placed.push(Placed { part: index, inputs: process.inputs(), process, place, earning });
        Ok(())
    }

    /// Meets a part's needs from the parts before it.
    fn supply<'a>(&self, economy: &'a Economy, part: &Part) -> Result<Supplied<'a>> {
        let mut supplied = Supplied::default();
        for need in &part.declared().needs {
            let supplier = self.placed.iter().find(|placed| economy.parts[placed.part].meets(need));
            let first_series = supplier.map_or(0, |placed| placed.place.series.start);
            match need {
                Need::Rates => {
                    let lacking = || error!(Model, "it needs interest rates; add a part hull-white or g2");
                    supplied.rates = Some(Supplier { model: economy.rates().ok_or_else(lacking)?, first_series });
                }
                Need::PriceIndex => {
                    let lacking = || error!(Model, "index-linked bonds need a price index; add a part jarrow-yildirim");
                    let model = economy.price_index().ok_or_else(lacking)?;
                    supplied.price_index = Some(Supplier { model, first_series });
                }
                Need::Fund(name) => supplied.funds.push(self.fund(economy, name)?),
            }
        }
        Ok(supplied)
    }

    /// The series of a fund that another may hold.
    fn fund(&self, economy: &Economy, name: &str) -> Result<usize> {
        let offered = || self.funds.iter().copied().chain(economy.rates().map(|_| CASH));
        offered().find(|&series| self.names[series] == name).ok_or_else(|| {
            let known = list(offered().map(|series| &self.names[series]), "or");
            error!(Model, "the economy has no fund {} to hold; use {known}", quoted(name))
        })
    }
}

/// The process of a model of returns, which must know what it earns under the economy's measure.
fn fund_process(economy: &Economy, part: &Part, setup: &Setup) -> Result<Box<dyn Process>> {
    let (model, name) = (&part.model, &part.name);
    model.require_decimals()?;
    if setup.is_risk_neutral {
        let with_remedy = |error| error!(Unsupported, "{error}, or give the economy measure=real_world");
        model.require_risk_neutral_form().map_err(with_remedy)?;
    }
    let process = model.simulated()?.process(&Setup { series: &[], ..*setup })?;
    ensure!(
        !process.earns_drift() || economy.rates().is_some() || model.spec().optional("risk_premium").is_none(),
        Model,
        "a risk_premium needs interest rates to be added to; add a part hull-white or g2, or give expected_return in its place"
    );
    if !setup.is_risk_neutral && index::lacks_growth(model.spec()) {
        let premium = economy.rates().map_or(String::new(), |_| format!("{name}.risk_premium=0.04 or "));
        setup.notes.ask(format!(
            "the fund {name} has no real-world growth; give the economy an entry such as {premium}{name}.expected_return=0.08"
        ));
    }
    Ok(process)
}

impl Process for Parts {
    fn series(&self) -> Vec<Name> {
        self.names.clone()
    }

    fn is_default(&self, series: usize) -> bool {
        self.is_default[series]
    }

    fn funds(&self) -> Vec<usize> {
        self.funds.clone()
    }

    fn starting_value(&self, series: usize) -> Option<f64> {
        let owner = self.placed.iter().find(|placed| placed.place.series.contains(&series))?;
        owner.process.starting_value(series - owner.place.series.start)
    }

    /// A mix has the tails of the heaviest fund that it holds.
    fn tails(&self, series: usize) -> Tails {
        let Some(owner) = self.placed.iter().find(|placed| placed.place.series.contains(&series)) else {
            return Tails::THIN;
        };
        let own = owner.process.tails(series - owner.place.series.start);
        owner.inputs.iter().fold(own, |tails, &input| tails.heavier(self.tails(input)))
    }

    fn require(&self, wanted: &mut [bool]) {
        for Placed { process, place, earning, inputs, .. } in self.placed.iter().rev() {
            if wanted[place.series.clone()].contains(&true) {
                process.require(&mut wanted[place.series.clone()]);
                inputs.iter().chain(earning).for_each(|&series| wanted[series] = true);
            }
        }
    }

    fn shocks(&self) -> Vec<Shock> {
        self.shocks.clone()
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn advance(&self, tile: &mut Tile) {
        for Placed { process, place, earning, .. } in &self.placed {
            if tile.wanted[place.series.clone()].contains(&true) {
                process.advance(&mut tile.part(place, *earning));
            }
        }
    }
}
