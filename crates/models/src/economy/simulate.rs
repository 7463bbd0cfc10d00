//! An economy's recursion: each part's process at its own place in one tile.
//!
//! Channels go to the parts in the order in which they were given, so a part added at the end changes no other's shocks.
//! State and series go to them in working order, so that each part can read those that it follows.

use super::bond_fund::Sources;
use super::part::{Part, Role};
use super::whole::Economy;
use crate::equity::index;
use crate::rates::inflation::{CPI, REAL_FACTORS};
use crate::rates::simulate::{CASH, FACTORS, INTEREST};
use esgkit_core::model::drivers::Driven;
use esgkit_core::model::process::{Measure, Process, Setup, Tails};
use esgkit_core::model::tile::{Place, Tile};
use esgkit_core::model::{Mixer, Name};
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
    /// The number of the inflation part's first series.
    inflation: usize,
}

pub fn process(economy: &Economy, setup: &Setup) -> Result<Box<dyn Process>> {
    let mut parts = Parts::default();
    for &index in &economy.order {
        let part = &economy.parts[index];
        let notes = setup.notes.aside();
        let of_part = Setup { economy: Some(economy.measure), notes: &notes, ..*setup };
        parts.add(economy, index, &of_part).map_err(|error| part.blamed(error))?;
        notes.warnings().into_iter().for_each(|warning| setup.notes.warn(format!("part {}: {warning}", part.name)));
    }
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

impl Parts {
    fn add(&mut self, economy: &Economy, index: usize, setup: &Setup) -> Result<()> {
        let (part, first) = (&economy.parts[index], self.names.len());
        let (process, inputs) = self.process_of(economy, part, setup)?;
        if matches!(part.role(), Role::Inflation(_)) {
            self.inflation = first;
        }
        let (names, first_slot) = (process.series(), self.start.len());
        self.is_default.extend((0..names.len()).map(|series| process.is_default(series)));
        self.names.extend(names.into_iter().map(|name| series_name(part, name)));
        self.funds.extend(process.funds().into_iter().map(|series| first + series));
        self.start.extend(process.start());
        let place = Place { channels: 0..0, state: first_slot..self.start.len(), series: first..self.names.len() };
        let earning = (process.earns_drift() && economy.rates().is_some()).then_some(INTEREST);
        self.placed.push(Placed { part: index, process, place, earning, inputs });
        Ok(())
    }

    /// A part's process, and the series that it reads.
    fn process_of(&self, economy: &Economy, part: &Part, setup: &Setup) -> Result<(Box<dyn Process>, Vec<usize>)> {
        let nominal =
            || economy.rates().ok_or_else(|| error!(Model, "it needs interest rates; add a part hull-white or g2"));
        match part.role() {
            Role::Rates(_) => Ok((part.model.process(setup)?, Vec::new())),
            Role::Inflation(inflation) => Ok((inflation.process_over(nominal()?, setup)?, Vec::new())),
            Role::Bonds(fund) => {
                let (rates, sources) = match (fund.is_index_linked, economy.inflation()) {
                    (false, _) => (nominal()?.clone(), Sources { factors: FACTORS, cpi: None }),
                    (true, Some(inflation)) => {
                        let factors = REAL_FACTORS.map(|series| self.inflation + series);
                        (inflation.real_rates(&nominal()?.curve), Sources { factors, cpi: Some(self.inflation + CPI) })
                    }
                    (true, None) => fail!(Model, "index-linked bonds need a price index; add a part jarrow-yildirim"),
                };
                Ok((
                    fund.process_over(&rates, sources, setup)?,
                    sources.factors.into_iter().chain(sources.cpi).collect(),
                ))
            }
            Role::Mix(mix) => {
                let offered: Vec<usize> = self.funds.iter().copied().chain(economy.rates().map(|_| CASH)).collect();
                let find = |(name, _): &(String, f64)| {
                    let known = || list(offered.iter().map(|&series| &self.names[series]), "or");
                    let found = offered.iter().copied().find(|&series| self.names[series] == **name);
                    found.ok_or_else(|| {
                        error!(Model, "the economy has no fund {} to hold; use {}", quoted(name), known())
                    })
                };
                let funds = mix.weights.iter().map(find).collect::<Result<Vec<_>>>()?;
                Ok((mix.process_over(&funds, setup)?, funds))
            }
            Role::Fund => {
                part.model.require_decimals()?;
                let process = part.model.process(&Setup { series: &[], ..*setup })?;
                ensure!(
                    process.earns_drift() || economy.measure == Measure::RealWorld,
                    Model,
                    "model {} has no risk-neutral scenarios; give the economy measure=real_world, or use another model",
                    part.model.name()
                );
                let has_premium = part.model.spec().optional("risk_premium").is_some();
                ensure!(
                    !process.earns_drift() || economy.rates().is_some() || !has_premium,
                    Model,
                    "a risk_premium needs interest rates to be added to; add a part hull-white or g2, or give expected_return in its place"
                );
                if economy.measure == Measure::RealWorld && index::lacks_growth(part.model.spec()) {
                    let name = &part.name;
                    let premium = economy.rates().map_or(String::new(), |_| format!("{name}.risk_premium=0.04 or "));
                    setup.notes.ask(format!(
                        "the fund {name} has no real-world growth; give the economy an entry such as {premium}{name}.expected_return=0.08"
                    ));
                }
                Ok((process, Vec::new()))
            }
        }
    }
}

/// What the economy calls one of a part's series. Those of its rates and its inflation are the whole economy's.
fn series_name(part: &Part, own: Name) -> Name {
    match (part.role(), own.as_ref()) {
        (_, "") | (Role::Inflation(_), _) => own,
        (Role::Rates(_), name) if !matches!(name, "x" | "y") => own,
        (_, "index") => part.name.clone().into(),
        _ => format!("{}.{own}", part.name).into(),
    }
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
