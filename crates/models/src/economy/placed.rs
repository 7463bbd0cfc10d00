//! Processes side by side in one tile, each able to read the series of those before it.

use esgkit_core::model::Name;
use esgkit_core::model::process::{Process, Tails};
use esgkit_core::model::tile::{Place, STRIP_ROWS, Tile};
use esgkit_numerics::lanes::WIDTH;
use esgkit_numerics::random::Shock;
use esgkit_numerics::{Result, limits};

pub struct Placed {
    pub process: Box<dyn Process>,
    pub place: Place,
    /// The series that is its drift.
    earning: Option<usize>,
    /// The other series that it reads.
    inputs: Vec<usize>,
}

#[derive(Default)]
pub struct Processes {
    pub placed: Vec<Placed>,
    pub names: Vec<Name>,
    pub is_default: Vec<bool>,
    pub funds: Vec<usize>,
    pub shocks: Vec<Shock>,
    tails: Vec<Tails>,
    start: Vec<f64>,
}

impl Processes {
    /// Adds a process that has no channels yet, and gives its place among them all. `name` renames its series.
    pub fn add(
        &mut self,
        process: Box<dyn Process>,
        earning: Option<usize>,
        name: impl Fn(&str) -> String,
    ) -> Result<usize> {
        let names = process.series();
        let first_series = self.names.len();
        let first_slot = self.start.len();
        self.is_default.extend((0..names.len()).map(|series| process.is_default(series)));
        self.names.extend(names.iter().map(|own| Name::from(name(own))));
        self.funds.extend(process.funds().into_iter().map(|series| first_series + series));
        self.start.extend(process.start());
        // A mix has the tails of the heaviest fund that it holds.
        let inputs = process.inputs();
        let inherited = inputs.iter().fold(Tails::THIN, |tails, &input| tails.heavier(self.tails[input]));
        self.tails.extend((0..names.len()).map(|series| process.tails(series).heavier(inherited)));
        limits::COEFFICIENTS.check_product(&[self.names.len() * STRIP_ROWS + self.start.len(), WIDTH])?;
        let place =
            Place { channels: 0..0, state: first_slot..self.start.len(), series: first_series..self.names.len() };
        self.placed.push(Placed { inputs, process, place, earning });
        Ok(self.placed.len() - 1)
    }

    pub fn first_series(&self, placed: usize) -> usize {
        self.placed[placed].place.series.start
    }

    pub fn owner(&self, series: usize) -> &Placed {
        &self.placed[self.placed.partition_point(|placed| placed.place.series.end <= series)]
    }
}

impl Process for Processes {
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
        let owner = self.owner(series);
        owner.process.starting_value(series - owner.place.series.start)
    }

    fn tails(&self, series: usize) -> Tails {
        self.tails[series]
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
